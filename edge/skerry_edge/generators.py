"""Runs a site's generators to their setpoint, as far as the site may feed in."""

from collections.abc import Mapping
from math import inf, isnan

from skerry_domain.devices import Measurement
from skerry_domain.sites import Premises
from skerry_runtime.events import Setpoint


def run_generators(
    site: Premises,
    setpoint: Setpoint | None,
    spare_kw: float,
    measured: Mapping[tuple[str, str], Measurement],
) -> tuple[dict[tuple[str, str], float | None], float]:
    """The commands, and what is left of `spare_kw`: how much more the site may generate.

    A generator that is not asked for is left to its own controller, which may start it in an
    emergency. Fuel is saved before PV is curtailed.
    """
    wanted = {band.asset: -band.min_kw for band in setpoint.bands} if setpoint else {}
    commands: dict[tuple[str, str], float | None] = {
        (site.id, one.id): None for one in site.generators
    }
    asked = [one for one in site.generators if one.id in wanted and (site.id, one.id) in measured]
    room_kw = spare_kw - sum(measured[site.id, one.id].power_kw for one in asked)
    if isnan(room_kw):
        # Without its meter a site cannot keep a limit, so it runs only where it has none.
        is_limited = site.max_export_kw is not None or (
            setpoint is not None and setpoint.min_draw_kw is not None
        )
        room_kw = 0 if is_limited else inf
    for generator in asked:
        power_kw = generator.possible_kw(min(wanted[generator.id], room_kw))
        commands[site.id, generator.id] = 0.0 - power_kw
        room_kw -= power_kw
    return commands, spare_kw if isnan(spare_kw) else room_kw
