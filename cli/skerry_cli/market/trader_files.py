"""The files that pass between the gateway and a person who submits its bids."""

import json
from decimal import Decimal
from pathlib import Path

from skerry_cli.csv_rows import at_line, read_rows, write_rows
from skerry_cli.market.cells import cents_in, lots_in, moment_in
from skerry_cli.readers.context import quote
from skerry_domain.errors import BadInputError
from skerry_domain.markets.rules import MARKETS, Market, from_cents
from skerry_runtime.calls.venue_wire import OPEN_STATES, SEGMENTS, bids_in, day_field
from skerry_runtime.calls.wire import moment_of, timestamp
from skerry_runtime.stubs.market_gateway.v1 import order_desk_pb2 as desk
from skerry_runtime.stubs.venue.v1 import venue_pb2 as pb


def _as_auction(latest: desk.GetBidResponse, market: Market) -> dict[str, object]:
    """In the format of `skerry market clear`."""
    bids = bids_in(latest.bid)
    is_shipped = MARKETS.get(market.name) == market
    return {
        "market": market.name if is_shipped else market.model_dump(mode="json"),
        "day": latest.day,
        "hourly": [
            {
                "id": name,
                "hour": period,
                "points": [[cents / 100, n] for cents, n in zip(prices, lots, strict=True)],
            }
            for name, period, prices, lots in bids.hourly
        ],
        "blocks": [
            {
                "id": name,
                "first_hour": first,
                "last_hour": last,
                "price": cents / 100,
                "lots": lots,
                "parent": parent or None,
            }
            for name, first, last, cents, lots, parent, _ in bids.blocks
        ],
        "flexible": [
            {"id": name, "price": cents / 100, "lots": lots} for name, cents, lots in bids.flexible
        ],
    }


def export(
    folder: Path, market: Market, latest: desk.GetBidResponse, orders: list[desk.Order]
) -> dict[str, int]:
    """Counts each file's rows. Empty ones are written too, so that none is left from before."""
    day, bid = day_field(latest.day), latest.bid
    starts = [start.astimezone(market.zone).isoformat() for start in market.periods(day)]
    tables: dict[str, tuple[str, list[tuple[object, ...]]]] = {
        f"{day}-hourly.csv": (
            "hour start price lots",
            [
                (curve.period, starts[curve.period], from_cents(cents), lots)
                for curve in bid.curves
                for cents, lots in zip(curve.price_cents, curve.lots, strict=True)
            ],
        ),
        f"{day}-blocks.csv": (
            "id first_hour last_hour start price lots parent",
            [
                (
                    *(one.name, one.first_period, one.last_period, starts[one.first_period]),
                    *(from_cents(one.price_cents), one.lots, one.parent),
                )
                for one in bid.blocks
            ],
        ),
        f"{day}-flexible.csv": (
            "id price lots",
            [(one.name, from_cents(one.price_cents), one.lots) for one in bid.flexible],
        ),
        "intraday.csv": (
            "client_id contract start price lots kind",
            [
                (
                    one.client_id,
                    one.contract,
                    moment_of(one.start).astimezone(market.zone).isoformat(),
                    Decimal(one.price_per_mwh),
                    one.lots - one.matched_lots,
                    one.kind,
                )
                for one in orders
                if one.contract and one.state in OPEN_STATES
            ],
        ),
    }
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, (columns, rows) in tables.items():
            write_rows(folder / name, columns.split(), rows)
        text = json.dumps(_as_auction(latest, market), ensure_ascii=False)
        (folder / f"{day}-bid.json").write_text(text + "\n", encoding="utf-8")
    except OSError as error:
        raise BadInputError(f"{error.filename or folder}: {error.strerror}") from None
    counts = {name: len(rows) for name, (_, rows) in tables.items()}
    counts[f"{day}-bid.json"] = len(bid.curves) + len(bid.blocks) + len(bid.flexible)
    return {str(folder / name): count for name, count in counts.items()}


def read_trades(path: Path, market: Market) -> list[pb.Trade]:
    segments, trades = {name: code for code, name in SEGMENTS.items() if code}, []
    for line, row in read_rows(
        path, ("trade_id", "market", "start", "lots"), ("price", "client_id")
    ):
        with at_line(path, line):
            if (segment := segments.get(row["market"].lower().replace("-", "_"))) is None:
                wanted = ", ".join(segments)
                raise BadInputError(f"market must be one of {wanted}, not {quote(row['market'])}")
            is_priced = row["price"] or segment != pb.SEGMENT_BILATERAL
            trades.append(
                pb.Trade(
                    trade_id=row["trade_id"],
                    client_id=row["client_id"],
                    segment=pb.Segment.Name(segment),
                    start=timestamp(moment_in(row["start"], "start", market.zone)),
                    lots=lots_in(row["lots"]),
                    price_cents=cents_in(row["price"]) if is_priced else None,
                )
            )
    return trades
