"""The console's pages, each a row of panels that succeed or fail one by one."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from skerry_console.panels import communities, fleet, grid, markets, member
from skerry_console.visit import Visit
from skerry_domain.errors import (
    BadInputError,
    DeniedError,
    NotFoundError,
    SkerryError,
    UnauthenticatedError,
)

_STAFF = ("operator", "viewer")


class Panel(NamedTuple):
    # That of its macro in templates/console.
    name: str
    title: str
    gather: Callable[[Visit], dict[str, Any]]
    # Only spares the others a refusal: aai decides what anyone sees.
    roles: Sequence[str] = _STAFF
    is_wanted: Callable[[Visit], bool] = lambda _: True


class Page(NamedTuple):
    title: str
    panels: Sequence[Panel]
    refresh_seconds: int = 5

    def panels_for(self, visit: Visit) -> list[Panel]:
        role = visit.identity.role
        return [panel for panel in self.panels if role in panel.roles and panel.is_wanted(visit)]


def _has_several(visit: Visit) -> bool:
    return len(visit.identity.communities) > 1


def _has_member(visit: Visit) -> bool:
    return bool(member.chosen_member(visit))


_DSOS, _TRADERS, _TSOS = ((*_STAFF, role) for role in ("dso", "trader", "tso"))
_MEMBERS = (*_STAFF, "manager", "member")
_SECTIONS = Panel("sections", "Grid sections", grid.sections, _DSOS)

PAGES = {
    "communities": Page(
        "Communities",
        [
            Panel("totals", "All communities", communities.totals, is_wanted=_has_several),
            Panel("summed_power", "Draw from the grid", communities.power, is_wanted=_has_several),
            Panel("each", "Each community", communities.each, is_wanted=_has_several),
        ],
        refresh_seconds=10,
    ),
    "fleet": Page(
        "Fleet",
        [
            Panel("present", "Now", fleet.present),
            Panel("power", "Draw from the grid", fleet.power),
            Panel("battery", "The virtual battery", fleet.battery),
        ],
    ),
    "grid": Page("Grid", [_SECTIONS, Panel("lights", "Traffic lights", grid.lights, _DSOS)]),
    "markets": Page(
        "Markets",
        [
            Panel("position", "Position", markets.position, _TRADERS),
            Panel("orders", "Orders and trades", markets.orders, _TRADERS),
            Panel("bids", "Reserve bids", markets.bids, (*_TRADERS, "tso")),
            Panel("activations", "Reserve activations", markets.activations, _TSOS),
        ],
        refresh_seconds=15,
    ),
    "devices": Page("Devices", [Panel("devices", "Sites and their devices", fleet.devices)]),
    "member": Page(
        "Member",
        [
            Panel("members", "Members", member.members, _MEMBERS, lambda one: not _has_member(one)),
            Panel("energy", "Energy", member.energy, _MEMBERS, _has_member),
            Panel("bill", "Bill", member.bill, _MEMBERS, _has_member),
            Panel("trades", "Trades with neighbours", member.trades, _MEMBERS, _has_member),
        ],
        refresh_seconds=120,
    ),
}


class Shown(NamedTuple):
    panel: Panel
    # ready, empty, refused or failed.
    state: str
    values: dict[str, Any]
    cause: str = ""


def pages_of(visit: Visit) -> dict[str, Page]:
    if not (own := {name: page for name, page in PAGES.items() if page.panels_for(visit)}):
        raise DeniedError(f"the console has no page for the role {visit.identity.role!r}")
    return own


def show(panel: Panel, visit: Visit) -> Shown:
    if not (visit.has_portfolio or panel in PAGES["communities"].panels):
        return Shown(panel, "empty", {}, f"there is no portfolio for {visit.community!r} yet")
    try:
        return Shown(panel, "ready", panel.gather(visit))
    except UnauthenticatedError:
        raise
    except NotFoundError as error:
        return Shown(panel, "empty", {}, str(error))
    except (BadInputError, DeniedError) as error:
        return Shown(panel, "refused", {}, str(error))
    except SkerryError as error:
        return Shown(panel, "failed", {}, str(error))
