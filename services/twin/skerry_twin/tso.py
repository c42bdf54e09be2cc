"""Plays the TSO from a history of its auctions and activations, as Hybrid-VPP4DSO 4.2.2 does.

The plant is taken to be too small to move prices. A bid is awarded if its capacity price is not
above the period's mean marginal price. It is activated whenever the recorded activation went at
least as far as its energy price, and by no more than the recorded volume.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from skerry_domain.arrays import Floats, window
from skerry_domain.reserve.capacity import Direction
from skerry_domain.slots import HOUR, SLOT, slots_between
from skerry_runtime.calls.wire import moment_of, timestamp
from skerry_runtime.service import Peers
from skerry_runtime.stubs.bsp.v1 import tso_pb2
from skerry_runtime.stubs.market_gateway.v1 import reserve_market_pb2 as market


@dataclass(frozen=True, eq=False)
class TsoHistory:
    """A value per quarter-hour, and NaN where there is none."""

    start: datetime
    activated_mw: Mapping[Direction, Floats]
    energy_price_per_mwh: Mapping[Direction, Floats]
    # None awards every bid.
    capacity_price_per_mw_hour: Mapping[Direction, Floats] | None = None


def synthetic_tso(start: datetime, slots: int) -> TsoHistory:
    """Spells of about an hour, a tenth of the time each way, with seeded volumes and prices."""
    random = np.random.default_rng(60)
    spells = np.repeat(np.arange(slots), random.integers(1, 8, slots))[:slots]
    way, size = random.choice([-1, 0, 1], slots, p=[0.1, 0.8, 0.1]), random.lognormal(0, 0.7, slots)
    way, size = way[spells], size[spells]
    return TsoHistory(
        start,
        {one: np.round(100 * size * (way == one.sign)) for one in Direction},
        {Direction.UP: np.round(100 + 150 * size), Direction.DOWN: np.round(30 - 60 * size)},
    )


class Tso:
    def __init__(self, history: TsoHistory, community: str, client: Peers) -> None:
        self._history, self._community, self._client = history, community, client
        self._awarded: list[market.ReserveBid] = []

    def play(self, now: datetime, settle: Callable[[], None]) -> None:
        """`settle` waits until the plant has taken in what it was sent."""
        if self._answer_bids(now):
            settle()
        if self._activate(now):
            settle()

    def _answer_bids(self, now: datetime) -> bool:
        """Those whose gates close now. True if any was awarded."""
        before = len(self._awarded)
        asked = market.ListReserveBidsRequest(
            community=self._community, start=timestamp(now), end=timestamp(now + SLOT)
        )
        for bid in self._client.call(asked, market.ListReserveBidsResponse).bids:
            if bid.state == market.BID_STATE_CLOSED:
                awarded_mw = bid.capacity_mw if self._is_in_merit(bid) else 0
                answer = market.AwardReserveRequest(
                    community=self._community, bid_id=bid.bid_id, awarded_mw=awarded_mw
                )
                self._client.call(answer, market.AwardReserveResponse)
                self._awarded += [bid] if awarded_mw else []
        return len(self._awarded) > before

    def _is_in_merit(self, bid: market.ReserveBid) -> bool:
        if (marginal := self._history.capacity_price_per_mw_hour) is None:
            return True
        start, end = moment_of(bid.start), moment_of(bid.end)
        prices = window(
            marginal[Direction(bid.direction)],
            slots_between(self._history.start, start),
            slots_between(start, end),
        )
        asked = float(bid.capacity_price_per_mw) / ((end - start) / HOUR)
        return not np.isnan(prices).all() and asked <= float(np.nanmean(prices)) + 1e-9

    def _activate(self, now: datetime) -> bool:
        """For the quarter-hour that begins now, in the direction of the net volume. True if any."""
        self._awarded = [bid for bid in self._awarded if moment_of(bid.end) > now]
        slot = slots_between(self._history.start, now)
        up_mw, down_mw = (
            float(np.nan_to_num(window(self._history.activated_mw[way], slot, 1)[0]))
            for way in Direction
        )
        way, left_mw = Direction.UP if up_mw > down_mw else Direction.DOWN, abs(up_mw - down_mw)
        marginal = window(self._history.energy_price_per_mwh[way], slot, 1)[0]

        def cost(price_per_mwh: float | str) -> float:
            return -way.sign * float(price_per_mwh)

        running = [
            bid for bid in self._awarded if bid.direction == way and moment_of(bid.start) <= now
        ]
        has_activated = False
        for bid in sorted(running, key=lambda bid: cost(bid.energy_price_per_mwh)):
            if left_mw > 0 and cost(bid.energy_price_per_mwh) <= cost(marginal):
                order = tso_pb2.ActivateRequest(
                    community=self._community,
                    activation_id=f"{now:%Y-%m-%dT%H:%MZ}/{self._awarded.index(bid) + 1}",
                    bid_id=bid.bid_id,
                    start=timestamp(now),
                    end=timestamp(now + SLOT),
                    power_mw=min(bid.capacity_mw, left_mw),
                )
                self._client.call(order, tso_pb2.ActivateResponse)
                left_mw, has_activated = left_mw - order.power_mw, True
        return has_activated
