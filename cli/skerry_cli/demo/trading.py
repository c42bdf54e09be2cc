"""The demo's trading: an exchange sized for homes, and what the community did on it."""

import math
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

import numpy as np

from skerry_console.plots import BLUE, GREEN, ORANGE, Line, Plot
from skerry_domain.arrays import Floats, window
from skerry_domain.slots import DAY, SLOTS_PER_HOUR, day_bounds, slots_between
from skerry_runtime.calls.wire import moment_of
from skerry_runtime.service import Peers
from skerry_runtime.stubs.market_gateway.v1 import order_desk_pb2 as pb
from skerry_twin.script import Script

_LOT_KWH = 1
_MOST_KW_PER_SITE = 100
_USUAL_LIMITS_PER_MWH = -500, 4000


def with_exchange(script: Script) -> Script:
    """The plan still serves the members' tariff, and the trader buys and sells what it draws."""
    portfolio, planning = script.portfolio, script.portfolio.planning
    if planning.level != "site" or planning.objective == "position":
        return script
    floor, cap = _USUAL_LIMITS_PER_MWH
    if script.prices is not None:
        floor = min(floor, 2 * math.floor(np.nanmin(script.prices.buy_and_sell_per_mwh)))
        cap = max(cap, 2 * math.ceil(np.nanmax(script.prices.buy_and_sell_per_mwh)))
    limits = {"min_price_per_mwh": floor, "max_price_per_mwh": cap}
    day_ahead = limits | {"gate_closure": planning.gate_closure, "final_results": "13:00"}
    market = {
        "name": "demo",
        "timezone": portfolio.timezone,
        "currency": portfolio.tariff.currency,
        "editions": [{"lot_kwh": _LOT_KWH, "day_ahead": day_ahead, "intraday": limits}],
    }
    most = {"max_position_kw": _MOST_KW_PER_SITE * len(portfolio.sites)}
    trading = {"market": market, "limits": most, "strategy": {}}
    notes = [] if script.prices else ["The exchange's prices are synthetic."]
    notes.append("Trades on the exchange are not in the costs or the bills.")
    return replace(
        script,
        portfolio=portfolio.replaced(trading=trading),
        notes=(*script.notes, *notes),
    )


@dataclass(frozen=True, eq=False)
class Traded:
    """The bid for the day after the demo's, and the trades of both days."""

    bid: pb.Order | None
    trades: list[pb.BookedTrade]

    def of(self, market: str) -> list[pb.BookedTrade]:
        return [trade for trade in self.trades if trade.market == market]


def collect_trades(operator: Peers, script: Script) -> Traded | None:
    portfolio = script.portfolio
    if portfolio.trading is None:
        return None
    day = script.start.astimezone(portfolio.zone).date()
    today, tomorrow = (
        operator.call(
            pb.ListOrdersRequest(community=portfolio.community, day=str(one)), pb.ListOrdersResponse
        )
        for one in (day, day + DAY)
    )
    bids = [order for order in tomorrow.orders if order.market == "day_ahead"]
    standing = [bid for bid in bids if bid.state != "cancelled"] or bids
    return Traded(standing[-1] if standing else None, [*today.trades, *tomorrow.trades])


def _sums(trades: list[pb.BookedTrade]) -> dict[str, float]:
    volumes = [Decimal(trade.energy_kwh) for trade in trades]
    paid = sum(Decimal(one.energy_kwh) * Decimal(one.price_per_mwh) / 1000 for one in trades)
    return {
        "trades": len(trades),
        "bought_kwh": float(sum(kwh for kwh in volumes if kwh > 0)),
        "sold_kwh": float(sum(-kwh for kwh in volumes if kwh < 0)),
        "amount": round(float(paid), 2),
    }


def trading_figures(traded: Traded) -> dict[str, Any]:
    bid = traded.bid and {"id": traded.bid.client_id, "state": traded.bid.state}
    return {"bid": bid} | {market: _sums(traded.of(market)) for market in ("day_ahead", "intraday")}


def trading_rows(trading: dict[str, Any], currency: str) -> list[tuple[str, str]]:
    def told(sums: dict[str, float]) -> str:
        volumes = f"{sums['bought_kwh']:,.0f} kWh bought and {sums['sold_kwh']:,.0f} sold"
        money = (
            f"{abs(sums['amount']):,.2f} {currency} {'earned' if sums['amount'] < 0 else 'paid'}"
        )
        return f"{sums['trades']} trades: {volumes}, {money}"

    bid = trading["bid"]
    return [
        ("Bid for the next day", f"{bid['id']}, {bid['state']}" if bid else "none"),
        ("Cleared day-ahead", told(trading["day_ahead"])),
        ("Traded intraday", told(trading["intraday"])),
    ]


def trading_plot(script: Script, traded: Traded, draw_kw: Floats) -> Plot:
    zone = script.portfolio.zone
    slots = slots_between(script.start, day_bounds(script.end.astimezone(zone).date(), zone)[1])

    def hourly_kw(market: str) -> Floats:
        power_kw = np.zeros(slots)
        for trade in traded.of(market):
            first = slots_between(script.start, moment_of(trade.start))
            power_kw[first : first + SLOTS_PER_HOUR] += float(trade.energy_kwh)
        return power_kw

    lines = [
        Line("metered", window(draw_kw, 0, slots), BLUE),
        Line("traded intraday", hourly_kw("intraday"), ORANGE),
        Line("cleared day-ahead", hourly_kw("day_ahead"), GREEN),
    ]
    title = "Trades for this day and the next, buying positive"
    return Plot.over_time(title, "kW", script.start, zone, lines)
