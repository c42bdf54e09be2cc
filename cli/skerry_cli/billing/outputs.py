"""Bills for the terminal, as JSON, as CSV and as a page."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from skerry_cli.csv_rows import write_rows
from skerry_cli.output import aligned, as_plain, printable
from skerry_console.bill_lines import bill_columns, line_label
from skerry_domain.errors import BadInputError
from skerry_domain.slots import parse_zone, stamp
from skerry_runtime.calls.wire import moment_of
from skerry_runtime.service import Peers
from skerry_runtime.stubs.settlement.v1 import settlement_pb2 as pb

_CSV_COLUMNS = (
    *("month", "status", "member", "line", "adjusts", "energy_kwh", "amount", "currency"),
    *("missing_slots", "estimated_slots"),
)
_QUARTER_HOUR_COLUMNS = {
    "import_kwh": "Import",
    "export_kwh": "Export",
    "p2p_bought_kwh": "P2P bought",
    "p2p_sold_kwh": "P2P sold",
    "netted_import_kwh": "Import netted",
    "netted_export_kwh": "Export netted",
    "shared_used_kwh": "Share used",
    "shared_given_kwh": "Shared out",
    "shared_surplus_kwh": "Share unused",
    "drawn_kwh": "From retailer",
    "fed_in_kwh": "To retailer",
    "buy_price_per_mwh": "Buy price",
    "sell_price_per_mwh": "Sell price",
}


class Table(NamedTuple):
    title: str
    head: list[str]
    rows: list[list[str]]
    # So many columns, from the left, hold text.
    texts: int

    def lines(self) -> list[str]:
        rows = [[printable(cell) for cell in row] for row in (self.head, *self.rows)]
        return aligned(rows, [column < self.texts for column in range(len(self.head))])


def _reading_label(slot: pb.QuarterHour) -> str:
    if slot.is_replaced:
        return f"{slot.quality}, taken back"
    return f"{slot.quality}, correction" if slot.adjusts else slot.quality


class Month(NamedTuple):
    listed: pb.ListMonthlyBillsResponse
    sources: pb.GetBillSourcesResponse | None

    @property
    def status(self) -> str:
        return "closed" if self.listed.HasField("closed_at") else "draft"

    @property
    def heading(self) -> str:
        if self.status == "draft":
            return f"{self.listed.month}, draft"
        return f"{self.listed.month}, closed on {self._local(self.listed.closed_at):%Y-%m-%d}"

    def _local(self, moment: Any) -> datetime:
        return moment_of(moment).astimezone(parse_zone(self.listed.timezone))

    def source_tables(self) -> list[Table]:
        if self.sources is None:
            return []
        entries = [
            [
                f"{self._local(one.start):%Y-%m-%d %H:%M%z}",
                line_label(one.kind, one.adjusts),
                one.reference,
                one.counterparty,
                str(one.position),
                f"{one.energy_kwh:.3f}",
                one.amount,
            ]
            for one in self.sources.entries
        ]
        awards = [[one.site, one.bid_id, one.amount] for one in self.sources.awards]
        slots = self.sources.quarter_hours
        used = [name for name in _QUARTER_HOUR_COLUMNS if any(getattr(one, name) for one in slots)]
        readings = [
            [
                f"{self._local(one.start):%Y-%m-%d %H:%M%z}",
                one.site,
                _reading_label(one),
                *(f"{getattr(one, name):.{3 if name.endswith('kwh') else 2}f}" for name in used),
            ]
            for one in slots
        ]
        tables = [
            Table(
                "Ledger entries",
                ["Start", "Line", "Reference", "With", "Record", "kWh", "Amount"],
                entries,
                4,
            ),
            Table("Reserve awards", ["Site", "Bid", "Amount"], awards, 2),
            Table(
                "Quarter-hours, in kWh and prices per MWh",
                ["Start", "Site", "Reading", *(_QUARTER_HOUR_COLUMNS[name] for name in used)],
                readings,
                3,
            ),
        ]
        return [table for table in tables if table.rows]


def fetch_month(
    settlement: Peers, community: str, month: str, member: str, *, explain: bool
) -> Month:
    listed = settlement.call(
        pb.ListMonthlyBillsRequest(community=community, member=member, month=month),
        pb.ListMonthlyBillsResponse,
    )
    if not explain:
        return Month(listed, None)
    request = pb.GetBillSourcesRequest(community=community, member=member, month=listed.month)
    sources = settlement.call(request, pb.GetBillSourcesResponse)
    # A draft may have moved on between the two calls.
    listed.bills[0].CopyFrom(sources.bill)
    return Month(listed, sources)


def bill_lines(bill: pb.Bill) -> Table:
    rows = [
        [
            line_label(line.kind, line.adjusts),
            f"{line.energy_kwh:,.3f}" if line.energy_kwh else "",
            line.amount,
        ]
        for line in bill.lines
    ]
    total = "To pay" if Decimal(bill.amount) >= 0 else "In the member's favour"
    return Table(bill.member, ["Line", "kWh", bill.currency], [*rows, [total, "", bill.amount]], 1)


def caveats(bill: pb.Bill) -> list[str]:
    counts = {
        "Quarter-hours without a reading or a price, and so not billed": bill.missing_slots,
        "Quarter-hours estimated, or spread from a longer interval": bill.estimated_slots,
    }
    return [f"{what}: {count:,}." for what, count in counts.items() if count]


def text_lines(month: Month) -> Iterator[str]:
    bills = month.listed.bills
    if len(bills) == 1:
        yield f"{printable(bills[0].member)}: {month.heading}"
        yield from (*bill_lines(bills[0]).lines(), *caveats(bills[0]))
    elif bills:
        columns, cells = bill_columns(bills)
        rows = [
            [bill.member, *row, bill.amount, f"{bill.missing_slots:,}"]
            for bill, row in zip(bills, cells, strict=True)
        ]
        yield f"{month.heading}, in {bills[0].currency}"
        yield from Table(
            "", ["Member", *columns, "To pay", "Unbilled quarter-hours"], rows, 1
        ).lines()
    else:
        yield f"{month.heading}: no member has a bill."
    yield from map(printable, month.listed.warnings)
    for table in month.source_tables():
        yield from ("", table.title, *table.lines())
    yield ""


def as_document(community: str, months: Sequence[Month], notes: list[str]) -> dict[str, Any]:
    documents = []
    for month in months:
        closed_at = stamp(moment_of(month.listed.closed_at)) if month.status == "closed" else None
        document: dict[str, Any] = as_plain(month.listed) | {
            "status": month.status,
            "closed_at": closed_at,
        }
        if month.sources is not None:
            sources = as_plain(month.sources)
            del sources["bill"]
            document["bills"][0] |= sources
        documents.append(document)
    return {"community": community, "months": documents, "notes": notes}


def write_csv(path: Path, months: Sequence[Month]) -> None:
    rows = (
        [
            *(month.listed.month, month.status, bill.member, line.kind, line.adjusts),
            *(Decimal(f"{line.energy_kwh:.6f}"), Decimal(line.amount)),
            *(bill.currency, bill.missing_slots, bill.estimated_slots),
        ]
        for month in months
        for bill in month.listed.bills
        for line in bill.lines
    )
    try:
        write_rows(path, _CSV_COLUMNS, rows)
    except OSError as error:
        raise BadInputError(f"{path}: {error.strerror}") from None


def write_bill_page(path: Path, community: str, months: Sequence[Month], notes: list[str]) -> None:
    from skerry_cli.reports.pages import write_page

    write_page(
        path,
        "bills.html",
        title=f"Bills of {community}",
        months=months,
        notes=notes,
        bill_lines=bill_lines,
        caveats=caveats,
    )
