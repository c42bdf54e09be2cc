"""`skerry reserve`: capacity, bids, activations and their money."""

from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from skerry_cli.commands.options import Community, DataFolder, slot_option
from skerry_cli.output import JsonFlag, aligned, as_plain, print_json, results
from skerry_domain.fields import MAX_NAME_LENGTH
from skerry_domain.slots import DAY, SLOT, floor_time, stamp

if TYPE_CHECKING:
    from skerry_runtime.service import Response
    from skerry_runtime.stubs.bsp.v1.tso_pb2 import ActivatedSlot
    from skerry_runtime.stubs.market_gateway.v1.reserve_market_pb2 import ReserveBid

app = typer.Typer(no_args_is_help=True, help="Assess, bid, activate and settle balancing reserve.")

BidId = Annotated[str, typer.Argument(help="As `skerry reserve bids` shows it.")]
Start = Annotated[str | None, typer.Option(help="Such as 2025-05-14T18:00+02:00.")]
End = Annotated[str | None, typer.Option(help="Not included.")]


def _call(
    role: str,
    data_dir: Path | None,
    community: str | None,
    request: Any,
    response: "type[Response]",
) -> "Response":
    from skerry_cli.connection import connect

    connection = connect(data_dir, None, role)
    request.community = connection.choose(community)
    return connection.client.call(request, response)


def _span(start: str | None, end: str | None, days_back: int, days_on: int) -> dict[str, Any]:
    from skerry_runtime.calls.wire import timestamp

    now = floor_time(datetime.now(UTC))
    return {
        "start": timestamp(slot_option(start, "--start") if start else now - days_back * DAY),
        "end": timestamp(slot_option(end, "--end") if end else now + SLOT + days_on * DAY),
    }


def _print_table(heads: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    cells = [
        heads,
        *(
            [f"{one + 0:,.10g}" if isinstance(one, float) else str(one) for one in row]
            for row in rows
        ),
    ]
    results.print("\n".join(aligned(cells, [True] * len(heads))))


@app.command()
def capacity(
    pool: Annotated[Path, typer.Argument(help="The units' flexibility, in JSON or YAML.")],
    as_json: JsonFlag = False,
) -> None:
    """Work out the reserve that a pool can sell in each direction."""
    from skerry_cli.market.reserve_pool_file import Pool
    from skerry_cli.portfolio_file import read_model
    from skerry_domain.reserve.capacity import Direction

    given = read_model(pool, Pool)
    ways = {way.value: given.tradeable(way) for way in Direction}
    least = {f"{way}_mw": min(one.capacity_mw for one in periods) for way, periods in ways.items()}
    if as_json:
        return print_json(least | {way: [one._asdict() for one in of] for way, of in ways.items()})
    _print_table(
        ("direction", "period", "tradeable MW", "before rounding", "worst interval", "backup MW"),
        [(way, index, *one) for way, periods in ways.items() for index, one in enumerate(periods)],
    )
    return results.print(f"Throughout: {least['up_mw']:g} MW up and {least['down_mw']:g} MW down.")


def _show_bids(bids: "Sequence[ReserveBid]", as_json: bool) -> None:
    plain = [as_plain(bid) for bid in bids]
    if as_json:
        return print_json({"bids": plain})
    if not bids:
        return results.print("No bids. They are made in the last hour before a product's gate.")
    names = (
        "bid_id",
        "gate_closure",
        "capacity_mw",
        "capacity_price_per_mw",
        "energy_price_per_mwh",
        "awarded_mw",
        "state",
    )
    return _print_table(names, [tuple(map(bid.get, names)) for bid in plain])


@app.command()
def bids(
    start: Start = None,
    end: End = None,
    community: Community = None,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """List bids by their gate closure: by default the last week's and the open ones."""
    from skerry_runtime.stubs.market_gateway.v1 import reserve_market_pb2 as pb

    request = pb.ListReserveBidsRequest(**_span(start, end, 7, 1))
    _show_bids(_call("tso", data_dir, community, request, pb.ListReserveBidsResponse).bids, as_json)


@app.command()
def award(
    bid_id: BidId,
    mw: Annotated[float, typer.Option(help="0 turns the bid down.")],
    community: Community = None,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """Enter the TSO's answer to a bid."""
    from skerry_runtime.stubs.market_gateway.v1 import reserve_market_pb2 as pb

    request = pb.AwardReserveRequest(bid_id=bid_id, awarded_mw=mw)
    _show_bids([_call("tso", data_dir, community, request, pb.AwardReserveResponse).bid], as_json)


def _show_slots(slots: "Sequence[ActivatedSlot]") -> None:
    if not slots:
        return results.print("No activations.")
    _print_table(
        (
            "start",
            "direction",
            "activation",
            "ordered_kwh",
            "delivered_kwh",
            "dispatched_kw",
            "unmetered",
        ),
        [
            (
                slot.start.ToJsonString(),
                slot.direction,
                order.activation_id,
                round(order.ordered_kwh, 2),
                round(order.delivered_kwh, 2) if order.HasField("delivered_kwh") else "-",
                round(slot.dispatched_kw, 2),
                slot.unmetered_units,
            )
            for slot in slots
            for order in slot.orders
        ],
    )
    names = "baseline_kw", "dispatched_kw", "measured_kw", "delivered_kwh"
    units = [(slot.start.ToJsonString(), as_plain(unit)) for slot in slots for unit in slot.units]
    if units:
        results.print()
        _print_table(
            ("start", "site", *names),
            [
                (at, of["site"], *(round(of[n], 2) if n in of else "-" for n in names))
                for at, of in units
            ],
        )
    return None


@app.command()
def activate(
    bid_id: BidId,
    mw: Annotated[float, typer.Option(help="At most what was awarded.")],
    start: Annotated[str, typer.Option(help="now, or a time such as 2025-05-14T18:00Z.")] = "now",
    minutes: Annotated[int, typer.Option(min=15, max=1440, help="A multiple of 15.")] = 15,
    activation_id: Annotated[str, typer.Option("--id", help="By default its start and bid.")] = "",
    community: Community = None,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """Order awarded reserve, as the TSO does."""
    from skerry_runtime.calls.wire import timestamp
    from skerry_runtime.stubs.bsp.v1 import tso_pb2 as pb

    begins = slot_option(start, "--start")
    request = pb.ActivateRequest(
        activation_id=activation_id or f"{stamp(begins)},{bid_id}"[:MAX_NAME_LENGTH],
        bid_id=bid_id,
        start=timestamp(begins),
        end={"seconds": timestamp(begins).seconds + 60 * minutes},
        power_mw=mw,
    )
    answer = _call("tso", data_dir, community, request, pb.ActivateResponse)
    if as_json:
        return print_json(as_plain(answer))
    _show_slots(answer.slots)
    for note in answer.notes:
        results.print(note)
    return None


@app.command()
def cancel(
    activation_id: str,
    community: Community = None,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """End an activation with the running quarter-hour."""
    from skerry_runtime.stubs.bsp.v1 import tso_pb2 as pb

    request = pb.EndActivationRequest(activation_id=activation_id)
    _call("tso", data_dir, community, request, pb.EndActivationResponse)
    if as_json:
        print_json({"cancelled": activation_id})
    else:
        results.print(f"Cancelled {activation_id}.")


@app.command()
def activations(
    start: Start = None,
    end: End = None,
    units: Annotated[bool, typer.Option("--units", help="Also each unit's proof.")] = False,
    community: Community = None,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """List activations with their delivery: by default the last and the next day's."""
    from skerry_runtime.stubs.bsp.v1 import tso_pb2 as pb

    request = pb.ListActivationsRequest(with_units=units, **_span(start, end, 1, 1))
    answer = _call("tso", data_dir, community, request, pb.ListActivationsResponse)
    print_json(as_plain(answer)) if as_json else _show_slots(answer.slots)


@app.command()
def statement(
    start: Start = None,
    end: End = None,
    community: Community = None,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """Show revenue, penalties and the owners' shares: by default of the last 30 days."""
    from skerry_runtime.stubs.settlement.v1 import reserve_statement_pb2 as pb

    request = pb.GetReserveStatementRequest(**_span(start, end, 30, 0))
    answer = _call("operator", data_dir, community, request, pb.GetReserveStatementResponse)
    if as_json:
        return print_json(as_plain(answer))
    names = "capacity", "energy", "tariff_correction", "penalties", "total", "operator"
    rows = [(name.replace("_", " "), getattr(answer, name)) for name in names]
    rows += [(f"owner {owner.member}", owner.amount) for owner in answer.owners]
    _print_table(
        ("earned", f"{answer.currency:>12}"), [(name, f"{amount:>12}") for name, amount in rows]
    )
    return results.print(f"{answer.delivered_kwh:,.2f} of {answer.ordered_kwh:,.2f} kWh delivered.")
