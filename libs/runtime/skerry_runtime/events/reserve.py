"""Balancing reserve, from the capacity on offer to the proof of its delivery."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Annotated, NamedTuple

from skerry_runtime.bus.topics import Event, topic


class UnitCapacity(NamedTuple):
    """What a site adds to the pool's capacity, on average over a period."""

    site: str
    capacity_kw: Annotated[float, "In the offer's direction."]


@topic("reserve-offers.v1", owner="scheduler", readers="market-gateway", retention_days=30)
@dataclass(frozen=True, eq=False)
class ReserveOffer(Event):
    """The tradeable capacity for one period. Until the gate closes it replaces the last offer."""

    issued_at: datetime
    bid_id: Annotated[str, "The product's id and the period's start."]
    product: Annotated[str, "Its id in the portfolio."]
    direction: Annotated[str, "'up' for less draw, or 'down'."]
    gate_closure: Annotated[datetime, "The last moment for a bid."]
    start: datetime
    end: datetime
    capacity_mw: Annotated[float, "In its direction, so never negative."]
    units: list[UnitCapacity]


@topic(
    "reserve-awards.v1",
    owner="market-gateway",
    readers="bsp scheduler settlement",
    retention_days=500,
)
@dataclass(frozen=True, eq=False)
class ReserveAward(Event):
    """The TSO's answer to a bid, on the terms that it was made on. It never changes."""

    awarded_at: Annotated[datetime, "When the answer came."]
    bid_id: Annotated[str, "That of the offer."]
    direction: Annotated[str, "'up' for less draw, or 'down'."]
    start: datetime
    end: datetime
    awarded_mw: Annotated[float, "Zero for a bid that was turned down."]
    currency: str
    capacity_price_per_mw: Annotated[Decimal, "For the whole period."]
    energy_price_per_mwh: Annotated[Decimal, "The TSO pays it for up, and is paid it for down."]
    penalty_per_mwh: Annotated[Decimal, "Paid to the TSO for what is missed of an order."]
    tolerance: Annotated[Decimal, "The share of an order that may be missed without a penalty."]
    owners_share: Annotated[Decimal, "The members' share of revenue and penalties, from 0 to 1."]
    units: list[UnitCapacity]


class OrderDelivery(NamedTuple):
    """One activation's part of a quarter-hour."""

    activation_id: Annotated[str, "The TSO's own."]
    bid_id: Annotated[str, "That of the award."]
    ordered_kwh: Annotated[float, "In the award's direction, so never negative."]
    delivered_kwh: Annotated[float, "From zero to what was ordered."]


class UnitDelivery(NamedTuple):
    """One unit in a quarter-hour."""

    site: str
    baseline_kw: float
    dispatched_kw: Annotated[float, "Its share by merit order when the activation came."]
    measured_kw: Annotated[float | None, "Null without a reading."]
    delivered_kwh: Annotated[float, "Negative if it went the other way."]


@topic("reserve-deliveries.v1", owner="bsp", readers="settlement", retention_days=400)
@dataclass(frozen=True, eq=False)
class ReserveDelivery(Event):
    """What the meters prove of a quarter-hour. After a late reading another replaces it."""

    issued_at: datetime
    start: datetime
    orders: list[OrderDelivery]
    units: list[UnitDelivery]
