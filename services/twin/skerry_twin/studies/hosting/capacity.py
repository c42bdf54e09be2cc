"""The largest installed power that a way of connecting allows."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from skerry_domain.arrays import Floats
from skerry_domain.errors import BadInputError
from skerry_twin.grid.network import Network
from skerry_twin.studies.hosting.headroom import MOST_KW, Headroom
from skerry_twin.studies.hosting.units import Generators, Served, Store

_PRECISION = 2e-3
_LEAST_KW = 0.1
_MOST_ROUNDS = 30
NO_LOSS = 1e-9

Way = Callable[[float, Floats], Served]


def _boundary(holds: Callable[[float], bool], most: float) -> tuple[float, float]:
    """Just under and just over where something that holds for small values stops doing so."""
    if holds(most):
        return most, np.inf
    if not holds(low := _LEAST_KW):
        return 0, low
    high = most
    while high > low * (1 + _PRECISION / 10):
        middle = float(np.sqrt(low * high))
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low, high


def hosting_kw(headroom: Headroom, way: Way, tolerated_share: float = 0) -> float:
    """Infinite if no limit is met.

    With Q(U) the room grows with the size, so the size that fills the room is tried in turn.
    """

    def fits(room_kw: Floats, size_kw: float) -> bool:
        return way(size_kw, room_kw).lost_share <= tolerated_share + NO_LOSS

    low, high, size_kw = 0.0, np.inf, 0.0
    for _ in range(_MOST_ROUNDS):
        room_kw = headroom.kw(size_kw)
        filling_kw = _boundary(partial(fits, room_kw), MOST_KW)[0]
        if not headroom.follows_size or filling_kw >= MOST_KW:
            return filling_kw if filling_kw < MOST_KW else np.inf
        low, high = (size_kw, high) if filling_kw >= size_kw else (low, size_kw)
        if (
            0 <= filling_kw - size_kw <= _PRECISION * size_kw
            or high - low <= _PRECISION * low + _LEAST_KW
        ):
            break
        aim_kw = filling_kw * (1 - _PRECISION / 2)
        size_kw = aim_kw if low < aim_kw < high else (low + high) / 2
    return low


def smallest_store(
    units: Generators, size_kw: float, room_kw: Floats, per_kwh: Store, most_kwh: float
) -> Store | None:
    """The least multiple of `per_kwh` with which nothing is lost, if one within `most_kwh` does."""

    def of(capacity_kwh: float) -> Store:
        return per_kwh._replace(capacity_kwh=capacity_kwh, power_kw=per_kwh.power_kw * capacity_kwh)

    def loses(capacity_kwh: float) -> bool:
        return units.buffered(size_kw, room_kw, of(capacity_kwh)).lost_share > NO_LOSS

    capacity_kwh = _boundary(loses, most_kwh)[1]
    return of(capacity_kwh) if capacity_kwh < np.inf else None


def reinforced(network: Network, names: tuple[str, ...]) -> Network:
    """With a second branch like each named one beside it, switched as that one is."""
    components, contacts = dict(network.components), list(network.contacts)
    switches = {name: list(worked) for name, worked in network.switches.items()}
    for name, at in zip(names, network.branch_rows(names), strict=True):
        branch = network.branches[at]
        if branch.side != "from":
            raise BadInputError(f"{name!r} is one winding of a transformer, and cannot be doubled")
        rows = components[branch.component]
        twin = rows[[branch.row]]
        twin["id"] = max(one["id"].max(initial=0) for one in components.values()) + 1
        components[branch.component] = np.concatenate([rows, twin], dtype=rows.dtype)
        for index, contact in enumerate(network.contacts):
            if (contact.component, contact.row) == (branch.component, branch.row):
                for worked in (worked for worked in switches.values() if index in worked):
                    worked.append(len(contacts))
                contacts.append(contact._replace(row=len(rows)))
    return replace(network, components=components, contacts=tuple(contacts), switches=switches)
