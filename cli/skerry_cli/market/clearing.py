"""The answer of `skerry market clear`."""

from typing import Any

from skerry_cli.market.bids_file import Auction
from skerry_cli.record_tables import named_table, table_lines
from skerry_domain.slots import stamp
from skerry_twin.exchange.auction import OPTIMAL_WITHIN, Clearing
from skerry_twin.exchange.bilateral import mirrors


def _lots(lots: float) -> float:
    return round(lots, 4) + 0.0


def summarise(auction: Auction, clearing: Clearing) -> dict[str, Any]:
    bids, acceptances = auction.bids, clearing.acceptances
    starts = auction.market.periods(auction.day) if auction.day else None
    sides = {(one.participant, one.counterparty): one.lots for one in auction.notices}
    bid_for = {curve.period for curve in bids.hourly}
    bid_for.update(*(range(block.first, block.last + 1) for block in bids.blocks))

    def decision(name: str) -> dict[str, Any]:
        periods, is_paradoxical = acceptances[name]
        return {"id": name, "accepted": bool(periods), "paradoxical": is_paradoxical}

    return {
        "currency": auction.market.currency,
        "welfare": round(clearing.welfare, 2),
        "welfare_gap": round(clearing.gap, 2),
        "gap": clearing.gap / max(abs(clearing.welfare), 1),
        "optimal": clearing.gap <= OPTIMAL_WITHIN,
        "hours": [
            {
                "hour": hour,
                **({"start": stamp(starts[hour])} if starts else {}),
                "price": None if result.price_cents is None else result.price_cents / 100,
                "lots": _lots(result.traded_lots),
                "curtailed_lots": _lots(result.curtailed_lots),
            }
            for hour, result in enumerate(clearing.periods)
            if hour in bid_for or result.traded_lots
        ],
        "hourly": [
            {"id": one.id, "hour": one.period, "lots": _lots(clearing.hourly_lots[one.id])}
            for one in bids.hourly
        ],
        "blocks": [decision(block.id) for block in bids.blocks],
        "flexible": [
            decision(bid.id) | {"hour": next(iter(acceptances[bid.id].periods), None)}
            for bid in bids.flexible
        ],
        "bilateral": [
            {
                "participant": own,
                "counterparty": other,
                "accepted": mirrors(lots, sides.get((other, own))),
            }
            for (own, other), lots in sides.items()
        ],
    }


def lines(summary: dict[str, Any]) -> list[str]:
    shown = [*table_lines(summary["hours"]), ""]
    for name in ("hourly", "blocks", "flexible", "bilateral"):
        shown += named_table(name, summary[name], shorten=True)
    currency = summary["currency"]
    welfare = f"Welfare is {summary['welfare']:,.2f} {currency}"
    proof = "the most there is" if summary["optimal"] else "and the search ran out of time"
    return [*shown, f"{welfare}, {proof}: the gap is {summary['welfare_gap']:,.2f} {currency}."]
