"""How large a community may be. Its plan travels as one event, which must fit the topic."""

from typing import TYPE_CHECKING

from skerry_domain.fields import FieldError
from skerry_domain.slots import SLOTS_PER_HOUR

if TYPE_CHECKING:
    from skerry_domain.portfolio import Portfolio
    from skerry_domain.sites import Site

MAX_SITES = 10_000
# Of the topic's 67 MB. The rest is for generators' runs and for notes.
_MOST_PLAN_BYTES = 64_000_000
# For each quarter-hour: rows of single precision, and a modelled asset's of double.
_SITE_BYTES, _STORAGE_BYTES, _MODELLED_BYTES = 3 * 4, 5 * 4, 4 * 8
# The counts and ends of an entry's rows, and the lengths of its names.
_FRAMING_BYTES = 20


def _site_bytes(site: "Site", slots: int) -> int:
    entries = [
        (_SITE_BYTES, site.id),
        *((_STORAGE_BYTES, site.id + one.id) for one in site.storages),
        *((_MODELLED_BYTES, site.id + one.id) for one in site.modelled),
    ]
    return sum(each * slots + len(names.encode()) + _FRAMING_BYTES for each, names in entries)


def plan_bytes(portfolio: "Portfolio") -> int:
    slots = portfolio.horizon_hours * SLOTS_PER_HOUR
    return sum(_site_bytes(site, slots) for site in portfolio.sites)


def require_plan_fits(portfolio: "Portfolio") -> None:
    if (size := plan_bytes(portfolio)) > _MOST_PLAN_BYTES:
        raise FieldError(
            ("sites",),
            f"a plan of {portfolio.horizon_hours} hours for these assets would take "
            f"{size / 1e6:.1f} MB, and an event holds {_MOST_PLAN_BYTES / 1e6:.0f}; "
            "divide the sites among several communities",
        )
