"""Makes one storage of many, such that all that it offers can be delivered.

Summed limits overstate a pool: an empty battery lends its power to a full one's energy. So each
device is seen as a stock, which starts full, and a room above it, which starts empty. All stocks
move in proportion to their sizes, and so do all rooms. Then none runs out before the others, and
the pool's power is that at which the first device reaches its own limit. Stocks and rooms that are
large for their device's power would hold that down, so they are cut to the duration that leaves
the pool the most power times energy.
"""

from dataclasses import dataclass

import numpy as np

from skerry_domain.allocation import split_by_merit
from skerry_domain.arrays import Bools, Floats
from skerry_domain.slots import SLOT_HOURS
from skerry_domain.storage import StorageSpecs
from skerry_runtime.plant.virtual_storage import Losses, VirtualStorage

_DURATIONS_HOURS = (1e9, 8, 4, 2, 1.4, 1, 0.7, 0.5, 0.25, 0)
_TINY = 1e-12
_EXACT_KW = 1e-6


@dataclass(frozen=True, eq=False)
class Members:
    """A pool's devices. The limits on power include those of their connections."""

    specs: StorageSpecs
    energy_kwh: Floats
    low_kw: Floats  # [devices, slots], zero or less
    high_kw: Floats  # [devices, slots], zero or more
    usage_kw: Floats  # [devices, slots]


class _Part:
    """The stocks, or the rooms, of all devices."""

    def __init__(self, size_kwh: Floats, specs: StorageSpecs) -> None:
        self.kwh = float(size_kwh.sum())
        self.share = size_kwh / max(self.kwh, _TINY)
        taken, given = self.share / specs.charge_efficiency, self.share * specs.discharge_efficiency
        self.charge_efficiency = 1 / max(float(taken.sum()), _TINY)
        self.discharge_efficiency = float(given.sum())
        # Shares of the power on the grid's side, for discharging and for charging.
        self.power_share = np.array(
            [given / max(self.discharge_efficiency, _TINY), taken * self.charge_efficiency]
        )
        # The most that it can move in one quarter-hour, each way.
        self.most_kw = self.kwh / SLOT_HOURS / np.array([1, specs.charge_efficiency.min()])


def _power_limits_kw(stock: _Part, room: _Part, limits_kw: Floats) -> Floats:
    """The most that the pool can move, however that falls on its two parts.

    `limits_kw` is [down and up, devices, slots], and the result [down and up, slots].
    """
    is_stock = stock.power_share >= room.power_share
    larger = np.maximum(stock.power_share, room.power_share)[:, :, None]
    smaller = np.minimum(stock.power_share, room.power_share)[:, :, None]
    most_kw = np.where(is_stock, stock.most_kw[:, None], room.most_kw[:, None])[:, :, None]
    # The part that weighs more on a device can carry only so much; the other carries the rest.
    left_kw = limits_kw - (larger - smaller) * most_kw
    beyond_kw = np.where((smaller == 0) & (left_kw >= 0), np.inf, left_kw / (smaller + _TINY))
    each_kw = np.maximum(limits_kw / (larger + _TINY), beyond_kw)
    total_kw: Floats = np.minimum(each_kw.min(axis=1), (stock.most_kw + room.most_kw)[:, None])
    return total_kw


class Pool:
    def __init__(self, members: Members) -> None:
        self._members, specs = members, members.specs
        # The base holds each device at its floor, and brings one that is under it back.
        floor_loss_kwh = specs.min_kwh - specs.idle_energy_kwh(specs.min_kwh, SLOT_HOURS, 0)
        needed_kw = members.usage_kw + floor_loss_kwh[:, None] / SLOT_HOURS
        is_trickled = needed_kw.sum(axis=1) > 0
        lacking_kwh = np.maximum(specs.min_kwh - members.energy_kwh, 0)
        needed_kw[:, 0] += specs.idle_energy_kwh(lacking_kwh, SLOT_HOURS, 0) / SLOT_HOURS
        needed_kw /= specs.charge_efficiency[:, None]
        self._base_kw = np.minimum(needed_kw, members.high_kw)
        is_usable = (needed_kw <= members.high_kw).all(axis=1)

        level_kwh = np.clip(members.energy_kwh, specs.min_kwh, specs.capacity_kwh)
        limits_kw = np.array([self._base_kw - members.low_kw, members.high_kw - self._base_kw])
        self._stock, self._room = self._best_parts(
            (level_kwh - specs.min_kwh) * is_usable,
            (specs.capacity_kwh - level_kwh) * is_usable,
            limits_kw.mean(axis=2, keepdims=True),
        )
        down_kw, up_kw = _power_limits_kw(self._stock, self._room, limits_kw)
        total_kwh = self._stock.kwh + self._room.kwh
        weight = self._stock.share * self._stock.kwh + self._room.share * self._room.kwh
        most_losses, least_losses = self._losses(weight > 0, is_trickled)
        self.storage = VirtualStorage(
            base_kw=self._base_kw.sum(axis=0),
            max_charge_kw=up_kw,
            max_discharge_kw=down_kw,
            energy_kwh=self._stock.kwh,
            min_energy_kwh=np.zeros_like(up_kw),
            max_energy_kwh=np.full_like(up_kw, total_kwh),
            most_losses=most_losses,
            least_losses=least_losses,
            wear_per_mwh=float(weight @ specs.wear_per_mwh) / max(total_kwh, _TINY),
        )
        self.room_kw = limits_kw * (weight > 0)[:, None]

    def _best_parts(
        self, stock_kwh: Floats, room_kwh: Floats, mean_kw: Floats
    ) -> tuple[_Part, _Part]:
        specs, rate_kw = self._members.specs, mean_kw.mean(axis=(0, 2))

        def candidates(size_kwh: Floats) -> list[_Part]:
            cut = [
                _Part(np.minimum(size_kwh, rate_kw * hours), specs) for hours in _DURATIONS_HOURS
            ]
            return list({part.kwh: part for part in cut}.values())

        def worth(parts: tuple[_Part, _Part]) -> float:
            return float(_power_limits_kw(*parts, mean_kw).sum()) * (parts[0].kwh + parts[1].kwh)

        rooms = candidates(room_kwh)
        return max(((stock, room) for stock in candidates(stock_kwh) for room in rooms), key=worth)

    def _losses(self, is_used: Bools, is_trickled: Bools) -> tuple[Losses, Losses]:
        specs, parts = (
            self._members.specs,
            [one for one in (self._stock, self._room) if one.kwh > _TINY],
        )
        if not parts:
            return Losses(1, 1, 0), Losses(1, 1, 0)
        charging = [part.charge_efficiency for part in parts]
        discharging = [part.discharge_efficiency for part in parts]
        leaks = specs.self_discharge_per_hour[is_used]
        # Discharging that only cancels a base's charging takes less from the store.
        round_trips = specs.charge_efficiency * specs.discharge_efficiency
        spared = float(round_trips[is_used & is_trickled].min(initial=1))
        return (
            Losses(min(charging), min(discharging), float(leaks.max())),
            Losses(max(charging), max(discharging) / spared, float(leaks.min())),
        )

    def split_by_size(self, power_kw: Floats) -> Floats:
        """Each device's power, [devices, slots], for a series that is inside the offer."""
        most, least = self.storage.most_losses, self.storage.least_losses
        # The stock's energy and the room's, counted with the most losses and with the least.
        lows, highs = [self._stock.kwh, 0.0], [self._stock.kwh, 0.0]
        moved_kw = []
        for wanted_kw in power_kw.tolist():
            lows = [most.idle_kwh(energy_kwh) for energy_kwh in lows]
            highs = [least.idle_kwh(energy_kwh) for energy_kwh in highs]
            if wanted_kw > 0:
                stock_kw = min(wanted_kw, least.charge_kw(self._stock.kwh - highs[0]))
            else:
                stock_kw = min(wanted_kw + most.discharge_kw(lows[1]), 0)
            moved_kw.append((stock_kw, wanted_kw - stock_kw))
            for part, part_kw in enumerate(moved_kw[-1]):
                lows[part] += most.stored_kwh(part_kw)
                highs[part] += least.stored_kwh(part_kw)
        way, (of_stock, of_room) = (power_kw > 0).astype(int), np.array(moved_kw).T
        moved = self._stock.power_share[way].T * of_stock + self._room.power_share[way].T * of_room
        shares_kw: Floats = self._base_kw + moved
        return shares_kw

    def split_by_cost(self, power_kw: Floats, price_per_mwh: Floats) -> Floats | None:
        """The cheapest devices first in each quarter-hour. None if a later one falls short."""
        members, specs = self._members, self._members.specs
        energy_kwh, columns = members.energy_kwh, []
        costs = technical_costs(specs, price_per_mwh)
        for slot, wanted_kw in enumerate(power_kw.tolist()):
            usage_kw, base_kw = members.usage_kw[:, slot], self._base_kw[:, slot]
            energy_kwh = specs.idle_energy_kwh(energy_kwh, SLOT_HOURS, usage_kw)
            low_kw = specs.power_to_store((specs.min_kwh - energy_kwh) / SLOT_HOURS)
            high_kw = specs.power_to_store((specs.capacity_kwh - energy_kwh) / SLOT_HOURS)
            if wanted_kw > 0:
                room_kw = np.minimum(high_kw, members.high_kw[:, slot]) - base_kw
            else:
                room_kw = base_kw - np.maximum(low_kw, members.low_kw[:, slot])
            cost = costs[int(wanted_kw > 0), :, slot]
            moved_kw = split_by_merit(abs(wanted_kw), np.maximum(room_kw, 0), cost)
            if moved_kw.sum() < abs(wanted_kw) - _EXACT_KW:
                return None
            columns.append(base_kw + np.sign(wanted_kw) * moved_kw)
            energy_kwh = energy_kwh + specs.stored_kw(columns[-1]) * SLOT_HOURS
        return np.array(columns).T

    def split(self, power_kw: Floats, price_per_mwh: Floats) -> Floats:
        """By cost where costs differ and that delivers it all, and otherwise by size."""
        power_kw = self.storage.deliverable_kw(power_kw)
        if np.ptp(technical_costs(self._members.specs, price_per_mwh), axis=1).any():
            cheapest_kw = self.split_by_cost(power_kw, price_per_mwh)
            if cheapest_kw is not None:
                return cheapest_kw
        return self.split_by_size(power_kw)


def technical_costs(specs: StorageSpecs, price_per_mwh: Floats) -> Floats:
    """Wear, and losses at the energy's price, per MWh moved: [down and up, devices, slots]."""
    lost = np.array([1 / specs.discharge_efficiency - 1, 1 - specs.charge_efficiency])
    costs: Floats = lost[:, :, None] * np.maximum(price_per_mwh, 0)
    costs[0] += specs.wear_per_mwh[:, None]
    return costs
