"""What one slot costs a site, as a function of the energy its storage gains.

The bill is piecewise linear in the draw. Curtailment lifts the draw towards the cheapest one,
which adds a flat piece; the efficiencies then turn prices per unit of power into slopes per unit of
stored energy. The slopes rise, except at zero power when one more kW earns money.
"""

from typing import NamedTuple

from skerry_domain.arrays import Floats
from skerry_scheduler.solver.kernel.compiling import compiled, inner_loop

# Columns of a segment. START is set by the convex kernel.
SLOPE, LENGTH, PREFERENCE, START = range(4)
# Four pieces of the bill, the flat piece, and one split at zero power.
MAX_SEGMENTS = 6
NEGLIGIBLE = 1e-11


class Slot(NamedTuple):
    idle_kw: float  # the draw with an idle storage and no curtailment
    curtailable_kw: float
    max_import_kw: float
    max_export_kw: float
    max_charge_kw: float
    max_discharge_kw: float
    usage_kw: float
    buy: float
    sell: float  # at most `buy`
    overrun_price: float
    lateness: float  # from 0 in the first slot to nearly 1 in the last


class Store(NamedTuple):
    hours: float
    charge_efficiency: float
    discharge_efficiency: float
    retention: float
    wear: float
    final_value: float
    initial_kwh: float
    floor_kwh: float
    target_price: float
    price_scale: float


@compiled
def _bill_edges(slot: Slot) -> tuple[float, float, float, float, float]:
    """Draws between which the bill is linear. A plan never adds to a connection's overrun."""
    lowest = min(-slot.max_export_kw, slot.idle_kw + slot.curtailable_kw)
    highest = max(slot.max_import_kw, slot.idle_kw)
    return lowest, -slot.max_export_kw, 0.0, slot.max_import_kw, highest


@compiled
def _bill_prices(slot: Slot) -> tuple[float, float, float, float]:
    return slot.sell - slot.overrun_price, slot.sell, slot.buy, slot.buy + slot.overrun_price


@compiled
def _falling_pieces(slot: Slot) -> int:
    """How many pieces of the bill lie below the cheapest draw."""
    prices = _bill_prices(slot)
    return int(prices[0] < 0) + int(prices[1] < 0) + int(prices[2] < 0) + int(prices[3] < 0)


@compiled
def best_curtailment(slot: Slot, power_kw: float) -> float:
    cheapest_draw = _bill_edges(slot)[_falling_pieces(slot)]
    return min(max(cheapest_draw - slot.idle_kw - power_kw, 0.0), slot.curtailable_kw)


@compiled
def bill(slot: Slot, power_kw: float) -> float:
    """Per hour, with the best curtailment."""
    draw = slot.idle_kw + power_kw + best_curtailment(slot, power_kw)
    overrun = max(draw - slot.max_import_kw, -slot.max_export_kw - draw, 0.0)
    return draw * (slot.buy if draw > 0 else slot.sell) + overrun * slot.overrun_price


@compiled
def lowest_power(slot: Slot) -> float:
    room = slot.max_export_kw + slot.idle_kw + slot.curtailable_kw
    return -min(slot.max_discharge_kw, max(room, 0.0))


@compiled
def power_for(slot: Slot, store: Store, gain_kwh: float) -> float:
    rate = gain_kwh / store.hours + slot.usage_kw
    if abs(rate) < 100 * NEGLIGIBLE:
        return 0.0
    power = rate / store.charge_efficiency if rate > 0 else rate * store.discharge_efficiency
    return min(max(power, -slot.max_discharge_kw), slot.max_charge_kw)


@inner_loop
def write_segments(slot: Slot, store: Store, segments: Floats, t: int) -> tuple[float, int, bool]:
    """Fills `segments[t]`, from full discharge to full charge.

    Returns the energy gained at full discharge, the number of segments, and whether slopes rise.
    Of segments with one slope, the lowest PREFERENCE is used first. So a storage rather rests than
    exports, serves its load early, stores surplus early and buys late.
    """
    edges, prices, falling = _bill_edges(slot), _bill_prices(slot), _falling_pieces(slot)
    power = lowest_power(slot)
    highest = min(slot.max_charge_kw, edges[4] - slot.idle_kw)
    least_gain = store.hours * (power / store.discharge_efficiency - slot.usage_kw)
    count, convex = 0, True
    for piece in range(5):
        if piece < falling:
            price, end, imports = prices[piece], edges[piece + 1] - slot.curtailable_kw, piece >= 2
        elif piece == falling:
            price, end, imports = 0.0, edges[piece], False
        else:
            price, end, imports = prices[piece - 1], edges[piece], piece >= 3
        end = min(end - slot.idle_kw, highest)
        while end > power:
            if power < 0:
                stop = min(end, 0.0)
                slope = (price - store.wear) * store.discharge_efficiency
                length = (stop - power) * store.hours / store.discharge_efficiency
                preference = (-2.0 if imports else -3.0) - slot.lateness
            else:
                stop = end
                slope = price / store.charge_efficiency
                length = (stop - power) * store.hours * store.charge_efficiency
                preference = 2.0 - slot.lateness if imports else slot.lateness - 1.5
            power = stop
            if length > NEGLIGIBLE:
                convex = convex and (count == 0 or slope >= segments[t, count - 1, SLOPE])
                segments[t, count, SLOPE] = slope
                segments[t, count, LENGTH] = length
                segments[t, count, PREFERENCE] = preference
                count += 1
    return least_gain, count, convex


@compiled
def restricted(slot: Slot, charge_kw: float, discharge_kw: float, buy: float, sell: float) -> Slot:
    return Slot(
        slot.idle_kw,
        slot.curtailable_kw,
        slot.max_import_kw,
        slot.max_export_kw,
        charge_kw,
        discharge_kw,
        slot.usage_kw,
        buy,
        sell,
        slot.overrun_price,
        slot.lateness,
    )


@compiled
def at_one_price(slot: Slot, price: float) -> Slot:
    return restricted(slot, slot.max_charge_kw, slot.max_discharge_kw, price, price)


@compiled
def cheaper_tariff(slot: Slot, power_kw: float) -> Slot:
    """Where selling pays more than buying, the bill is the lesser of two one-price bills."""
    if slot.sell <= slot.buy:
        return slot
    buying, selling = at_one_price(slot, slot.buy), at_one_price(slot, slot.sell)
    return buying if bill(buying, power_kw) <= bill(selling, power_kw) else selling
