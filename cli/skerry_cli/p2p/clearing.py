"""The file and the answer of `skerry p2p clear`."""

from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from skerry_cli.json_file import read_json
from skerry_cli.record_tables import named_table
from skerry_domain.fields import Model, Name, require_unique
from skerry_domain.money import exact
from skerry_domain.p2p.auction import GOOD_STANDING, Order, Pricing, Side, clear
from skerry_domain.p2p.terms import MOST_PER_MWH

_MOST_KWH = 10**9

_Share = Annotated[float, Field(strict=True, ge=0, le=1)]


class _Order(Model):
    id: Name
    side: Side
    energy_kwh: Annotated[float, Field(strict=True, gt=0, le=_MOST_KWH)]
    price_per_mwh: Annotated[float, Field(strict=True, ge=-MOST_PER_MWH, le=MOST_PER_MWH)]
    reputation: _Share = 1


class _Auction(Model):
    pricing: Pricing = "buyer"
    good_standing: _Share = GOOD_STANDING
    orders: list[_Order]

    @model_validator(mode="after")
    def _ids_differ(self) -> Self:
        require_unique("orders", [order.id for order in self.orders])
        return self


def clear_file(path: Path) -> dict[str, Any]:
    given = read_json(path, _Auction)
    orders = [
        Order(one.id, one.side, exact(one.energy_kwh), exact(one.price_per_mwh), one.reputation)
        for one in given.orders
    ]
    trades, unmatched, price = clear(orders, given.pricing, given.good_standing)
    return {
        "pricing": given.pricing,
        "price_per_mwh": None if price is None else float(price),
        "traded_kwh": float(sum(trade.energy_kwh for trade in trades)),
        "amount": float(
            sum((trade.energy_kwh * trade.price_per_mwh for trade in trades), Decimal(0)) / 1000
        ),
        "trades": [
            {
                "seller": trade.seller.id,
                "buyer": trade.buyer.id,
                "energy_kwh": float(trade.energy_kwh),
                "price_per_mwh": float(trade.price_per_mwh),
            }
            for trade in trades
        ],
        "unmatched": [
            {
                "id": order.id,
                "side": order.side,
                "energy_kwh": float(order.energy_kwh),
                "price_per_mwh": float(order.price_per_mwh),
            }
            for order in unmatched
        ],
    }


def lines(summary: dict[str, Any]) -> list[str]:
    verdict = "Nothing is traded: no bid reaches an offer."
    if summary["trades"]:
        price = summary["price_per_mwh"]
        at = "each buyer's own price" if price is None else f"{price:,.2f} a MWh"
        traded, amount = summary["traded_kwh"], summary["amount"]
        verdict = f"{traded:,.3f} kWh are traded at {at}, for {amount:,.2f}."
    trades, left = (named_table(key, summary[key], shorten=True) for key in ("trades", "unmatched"))
    return [*trades, *left, verdict]
