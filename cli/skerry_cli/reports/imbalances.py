"""Settled imbalances, for the terminal."""

from collections.abc import Iterable, Iterator
from decimal import Decimal

from skerry_runtime.stubs.settlement.v1 import settlement_pb2 as pb

_ACCOUNT = (
    "metered_kwh",
    "position_kwh",
    "short_kwh",
    "long_kwh",
    "amount",
    "cost",
    "amount_alone",
)
_PERIOD = ("metered_kwh", "position_kwh", "day_ahead_price_per_mwh", "imbalance_price_per_mwh")
_TURNOVER = ("bought_kwh", "sold_kwh", "amount")


def _table(title: str, names: tuple[str, ...], rows: Iterable[tuple[str, object]]) -> Iterator[str]:
    widths = {name: max(len(name), 13) + 2 for name in names}
    yield f"  {title:<22}" + "".join(f"{name:>{width}}" for name, width in widths.items())
    for label, row in rows:
        cells = (f"{Decimal(getattr(row, name)):>{width},.2f}" for name, width in widths.items())
        yield f"  {label:<22}" + "".join(cells)


def imbalance_lines(answer: pb.GetImbalanceResponse) -> Iterator[str]:
    yield f"Amounts are in {answer.currency}, and a positive one is paid."
    for group in answer.groups:
        yield (
            f"\nBalance group {group.total.name}: {group.settled_periods:,} periods settled, "
            f"{group.estimated_periods:,} of them on estimates; "
            f"{group.missing_periods:,} lack a reading or a price"
        )
        accounts = [(one.name, one) for one in group.suppliers]
        yield from _table("supplier", _ACCOUNT, [*accounts, ("netted", group.total)])
        if group.periods:
            rows = [(one.start.ToJsonString(), one) for one in group.periods]
            yield from _table("start", _PERIOD, rows)
    if answer.turnover:
        yield "\nTrades"
        yield from _table("market", _TURNOVER, [(one.market, one) for one in answer.turnover])
