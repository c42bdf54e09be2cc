"""The grid twin's lights as limits of a site's own, which the solver keeps at almost no cost."""

from collections.abc import Sequence

import numpy as np

from skerry_domain.arrays import Floats, window
from skerry_domain.fleet import Fleet
from skerry_domain.lights import Colour
from skerry_domain.slots import slots_between
from skerry_runtime.events import Light
from skerry_runtime.plant.outlook import Outlook


def _is_ceiling(light: Light) -> bool:
    return light.colour in (Colour.RED_UP, Colour.YELLOW_UP)


def forces_a_flow(light: Light) -> bool:
    """A site's own limits always allow a draw of zero, so this one must be a section's too."""
    return min(light.limit_kw) < 0 if _is_ceiling(light) else max(light.limit_kw) > 0


def connection_limits_kw(fleet: Fleet, lights: Sequence[Light], outlook: Outlook) -> Floats:
    """[export and import, sites, slots or 1], both positive."""
    limits_kw = np.array([-fleet.min_draw_kw, fleet.max_draw_kw])[:, :, None]
    derived = [one for one in lights if one.is_derived and one.site in fleet.site_index]
    if derived:
        limits_kw = np.repeat(limits_kw, outlook.slots, axis=2)
    for light in derived:
        first = slots_between(light.start, outlook.start)
        most_kw = window(np.array(light.limit_kw), first, outlook.slots)
        own_kw = limits_kw[int(_is_ceiling(light)), fleet.site_index[light.site or ""]]
        np.fmin(own_kw, np.maximum(most_kw if _is_ceiling(light) else -most_kw, 0), out=own_kw)
    return limits_kw
