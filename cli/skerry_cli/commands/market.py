"""`skerry market`: the exchange on files, and a running system's order desk."""

from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from skerry_cli.commands.options import Community, DataFolder, day_option
from skerry_cli.output import JsonFlag, as_plain, print_json, printable, results
from skerry_cli.readers.hints import Hints, with_hints
from skerry_cli.record_tables import named_table
from skerry_domain.errors import BadInputError

if TYPE_CHECKING:
    from skerry_cli.market.running import Desk
    from skerry_domain.markets.rules import Market

app = typer.Typer(no_args_is_help=True, help="Clear auctions, replay orders, and run the desk.")

_MOST_SECONDS = 86_400
_MARKET_HELP = "turkiye, turkiye-2021, europe-15min, or a YAML file of rules."
_ORDER_COLUMNS = (
    *("client_id", "market", "start", "contract", "kind", "price_per_mwh"),
    *("lots", "matched_lots", "state", "reason"),
)


def _market(name: str) -> "Market":
    from skerry_cli.portfolio_file import read_model
    from skerry_domain.markets.rules import MARKETS, Market

    if name not in MARKETS and not Path(name).exists():
        raise BadInputError(f"the market {name!r} is no file, and none of {', '.join(MARKETS)}")
    return MARKETS.get(name) or read_model(Path(name), Market)


def _desk(data_dir: Path | None, community: str | None) -> "Desk":
    from skerry_cli.market.running import Desk

    return Desk(data_dir, community)


def _tell(result: dict[str, Any], as_json: bool, *lines: str) -> None:
    """As text: the lines, and then each of the result's lists as a table."""
    if as_json:
        return print_json(result)
    shown = [*lines, ""] if lines else []
    for name, rows in result.items():
        if isinstance(rows, list) and rows and isinstance(rows[0], dict):
            if "is_withdrawn" in rows[0]:
                rows = [{column: row[column] for column in _ORDER_COLUMNS} for row in rows]
            shown += named_table(name, rows)
    return results.print("\n".join(map(printable, shown)).rstrip())


@app.command()
def clear(
    bids: Annotated[Path, typer.Argument(help="A day's bids, as JSON.")],
    time_limit: Annotated[float, typer.Option(help="Seconds for the search.")] = 20,
    as_json: JsonFlag = False,
) -> None:
    """Clear a day-ahead auction for the most welfare."""
    from skerry_cli.market import clearing
    from skerry_cli.market.bids_file import read_auction
    from skerry_twin.exchange import auction

    if not 0 <= time_limit <= _MOST_SECONDS:
        raise BadInputError(f"--time-limit must be from 0 to {_MOST_SECONDS:,} seconds")
    given = read_auction(bids)
    cleared = auction.clear(given.bids, given.rules, given.periods, time_limit)
    summary = clearing.summarise(given, cleared)
    if as_json:
        return print_json(summary)
    return results.print("\n".join(map(printable, clearing.lines(summary))))


@app.command()
def replay(
    orders: Annotated[Path, typer.Argument(help="Orders and amendments in order of time, as CSV.")],
    market: Annotated[str, typer.Option(help=_MARKET_HELP)] = "turkiye",
    until: Annotated[str, typer.Option(help="Stop at this time, and not at the last row.")] = "",
    as_json: JsonFlag = False,
) -> None:
    """Play intraday orders to an empty book, and show the trades and each order's state."""
    from skerry_cli.market.cells import moment_in
    from skerry_cli.market.order_replay import replay_orders

    rules = _market(market)
    result = replay_orders(
        orders, rules, moment_in(until, "--until", rules.zone) if until else None
    )
    _tell(result, as_json, ", ".join(f"{name}: {len(rows):,}" for name, rows in result.items()))


@app.command()
def rules(
    market: Annotated[str, typer.Argument(help=_MARKET_HELP)], as_json: JsonFlag = False
) -> None:
    """Print a market's rules, in the form in which you can give your own."""
    import yaml

    plain = _market(market).model_dump(mode="json")
    print_json(plain) if as_json else results.print(yaml.safe_dump(plain, sort_keys=False), end="")


@app.command()
def orders(
    day: Annotated[datetime | None, day_option("Of delivery. By default, from today on.")] = None,
    community: Community = None,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """Show orders and trades, the stop switch and the collateral in use."""
    answer = _desk(data_dir, community).call("ListOrders", day=f"{day:%Y-%m-%d}" if day else "")
    state = f"stopped ({answer.stop_reason or 'no reason given'})" if answer.stopped else "on"
    used = f"{answer.collateral_used} {answer.currency} of collateral is in use"
    _tell(as_plain(answer), as_json, f"Trading is {state}; {used}.")


@app.command()
def order(
    contract: Annotated[str, typer.Argument(help="Such as PH25060218 or PB25060219-04.")],
    price_per_mwh: Annotated[str, typer.Option(help="The worst price that it accepts.")],
    buy: Annotated[int, typer.Option(min=0, max=10**9, help="Lots to buy.")] = 0,
    sell: Annotated[int, typer.Option(min=0, max=10**9, help="Lots to sell.")] = 0,
    kind: Annotated[
        Literal["active", "ioc", "fok", "timed"], typer.Option(help="A timed one needs --minutes.")
    ] = "active",
    minutes: Annotated[int, typer.Option(min=0, max=10**6, help="A timed order's life.")] = 0,
    client_id: Annotated[
        str, typer.Option("--id", help="With an id of your own it is safe to repeat.")
    ] = "",
    community: Community = None,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """Place an intraday order through the gateway, within its limits."""
    import uuid

    from skerry_cli.market.cells import cents_in
    from skerry_domain.markets.rules import from_cents

    if bool(buy) == bool(sell):
        raise BadInputError("give either --buy or --sell")
    if (kind == "timed") != bool(minutes):
        raise BadInputError("--kind timed and --minutes go together")
    price = from_cents(cents_in(price_per_mwh, "--price-per-mwh"))
    terms = {"price_per_mwh": str(price), "lots": buy - sell, "kind": kind}
    desk, client_id = _desk(data_dir, community), client_id or f"manual-{uuid.uuid4().hex[:12]}"
    placed = desk.call(
        "PlaceOrder", client_id=client_id, contract=contract, minutes=minutes, **terms
    )
    [latest, *_] = desk.once_sent(client_id) or [placed.order]
    if latest.state == "rejected":
        raise BadInputError(f"the order {client_id!r} is rejected: {latest.reason}")
    _tell({"orders": [as_plain(latest)]}, as_json)


@app.command()
def cancel(
    client_id: Annotated[str, typer.Argument(metavar="ORDER_ID", help="Of an open order or bid.")],
    community: Community = None,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """Take back an order, or a bid whose gate is open."""
    (desk := _desk(data_dir, community)).call("WithdrawOrder", client_id=client_id)
    left = [as_plain(one) for one in desk.still_open(client_id)]
    state = "It is still open." if left else "It is no longer open."
    _tell({"still_open": left}, as_json, state, *desk.withdrawal_caveats)


@app.command()
def stop(
    reason: Annotated[str, typer.Option(help="Shown until trading is resumed.")] = "",
    community: Community = None,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """Refuse all new orders, and take back those that are open."""
    (desk := _desk(data_dir, community)).call("SetStop", stopped=True, reason=reason)
    left = [as_plain(one) for one in desk.still_open()]
    _tell(
        {"stopped": True, "still_open": left},
        as_json,
        "Trading is stopped.",
        *desk.withdrawal_caveats,
    )


@app.command()
def resume(
    community: Community = None, data_dir: DataFolder = None, as_json: JsonFlag = False
) -> None:
    """Take orders again. Those that were refused or taken back are not sent."""
    _desk(data_dir, community).call("SetStop", stopped=False)
    _tell({"stopped": False}, as_json, "Trading is on.")


@app.command()
def export(
    folder: Annotated[Path, typer.Argument(help="Where to write.")] = Path(),
    day: Annotated[datetime | None, day_option("Of the bid. By default, tomorrow.")] = None,
    community: Community = None,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """Write the day-ahead bid and the open intraday orders, for a trader to submit."""
    from skerry_cli.market import trader_files

    desk = _desk(data_dir, community)
    bid = desk.call("GetBid", day=f"{day:%Y-%m-%d}" if day else "")
    counts = trader_files.export(folder, desk.market, bid, [*desk.call("ListOrders").orders])
    lines = [f"The bid is {bid.bid.client_id}." if bid.bid.day else f"No bid stands for {bid.day}."]
    if desk.trading.venue != "files":
        lines.append("The gateway sends these itself. Do not submit them a second time.")
    lines += [f"Wrote {name}, with {rows:,} rows." for name, rows in counts.items()]
    result = {"day": bid.day, "bid": bid.bid.client_id or None, "files": list(counts)}
    _tell(result, as_json, *lines)


@app.command()
def record(
    trades: Annotated[Path, typer.Argument(help="The trades that a trader made, as CSV.")],
    community: Community = None,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """Book trades that were made from exported files. It is safe to repeat."""
    from skerry_cli.market.trader_files import read_trades

    desk = _desk(data_dir, community)
    found = read_trades(trades, desk.market)
    try:
        booked = desk.call("RecordTrades", trades=found).booked
    except BadInputError as error:
        raise BadInputError(f"{trades}: {error}") from None
    _tell({"read": len(found), "booked": booked}, as_json, f"New trades: {booked} of {len(found)}.")


@app.command()
@with_hints
def history(
    file: Annotated[Path, typer.Argument(help="Day-ahead prices, up to the days to be traded.")],
    system: Annotated[
        bool, typer.Option("--system", help="The file holds system marginal prices instead.")
    ] = False,
    community: Community = None,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
    *,
    hints: Hints,
) -> None:
    """Give the twin's exchange the prices from which it plays the rest of the market."""
    import numpy as np

    from skerry_cli.market.imbalance_files import read_one_price, require_currency
    from skerry_twin.exchange.history import put_price_history

    found, desk = read_one_price(file, hints), _desk(data_dir, community)
    require_currency(found, file, desk.market.currency)
    given, unknown = found.price_per_mwh, np.full_like(found.price_per_mwh, np.nan)
    day_ahead, marginal = (unknown, given) if system else (given, unknown)
    put_price_history(desk.operator, desk.portfolio, found.start, day_ahead, marginal)
    sent = int(np.isfinite(found.price_per_mwh).sum())
    told = f"{sent:,} quarter-hours were sent."
    _tell({"sent": sent, "notes": found.notes}, as_json, *found.notes, told)
