"""Where a community trades, and the limits that the gateway holds its orders to."""

from datetime import time, tzinfo
from decimal import Decimal
from typing import Annotated, Literal

from pydantic import Field

from skerry_domain.fields import FieldError, Model, Positive
from skerry_domain.markets.rules import NamedMarket, Price
from skerry_domain.slots import seasonal_offsets


class Limits(Model):
    # The net volume of any period, bought or sold, should every open order on one side be filled.
    max_position_kw: Positive
    max_order_kw: Positive | None = None
    max_buy_price_per_mwh: Price | None = None
    min_sell_price_per_mwh: Price | None = None
    # The most that trades and open orders may cost, for delivery from today on.
    collateral: Annotated[Decimal, Field(ge=0)] | None = None


class Strategy(Model):
    """How the scheduler trades. docs/trading.md explains it."""

    # `point` trades the plan as it is, at any price.
    volumes: Literal["quantile", "point"] = "quantile"
    intraday: bool = True


class Trading(Model):
    market: NamedMarket
    # With `files` the gateway sends nothing, and a person submits what it exports.
    venue: Literal["grpc", "files"] = "grpc"
    limits: Limits
    strategy: Strategy | None = None

    @property
    def earliest_gate(self) -> time:
        return min(rules.day_ahead.gate_closure for rules in self.market.editions)

    def require_fit(self, zone: tzinfo, currency: str, planned_gate: time) -> None:
        """Positions are kept by the community's days, and settled in its currency."""
        market, place = self.market, ("trading", "market")
        if seasonal_offsets(zone) != seasonal_offsets(market.zone):
            raise FieldError(place, f"keeps the time of {market.timezone}; the community must too")
        if currency != market.currency:
            raise FieldError(place, f"trades in {market.currency}, but the tariff is in {currency}")
        if (gate := self.earliest_gate).hour < planned_gate.hour - 1:
            cause = f"closes at {gate:%H:%M}; set planning.gate_closure, so that plans reach as far"
            raise FieldError(place, cause)
