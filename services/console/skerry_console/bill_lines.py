"""The lines of bills in words, and a table with a column for each kind of charge."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from skerry_runtime.stubs.settlement.v1.settlement_pb2 import Bill, BillLine

# A line's label, and the column that it is summed in.
_KINDS = {
    "energy_drawn": ("Energy from the retailer", "Charge"),
    "energy_fed_in": ("Energy sold to the retailer", "Credit"),
    "shared_used": ("Shared energy used", "Sharing"),
    "shared_given": ("Shared energy used by others", "Sharing"),
    "shared_surplus": ("Unused share, sold to the retailer", "Sharing"),
    "surplus_given": ("Unused shares, credited to others", "Sharing"),
    "compensation_cap": ("Credit above the month's cap", "Sharing"),
    "p2p_bought": ("Bought from neighbours", "P2P"),
    "p2p_sold": ("Sold to neighbours", "P2P"),
    "p2p_penalty": ("P2P penalties", "P2P"),
    "p2p_compensation": ("P2P compensation", "P2P"),
    "neighbour_bought": ("Neighbours' surplus", "Community"),
    "neighbour_sold": ("Surplus sold to neighbours", "Community"),
    "stored_bought": ("Surplus bought for the shared battery", "Community"),
    "stored_sold": ("Surplus sold to the shared battery", "Community"),
    "discharged_bought": ("Energy from the shared battery", "Community"),
    "discharged_sold": ("Energy sold from the shared battery", "Community"),
    "ppa_bought": ("Energy bought under the PPA", "Community"),
    "ppa_sold": ("Energy sold under the PPA", "Community"),
    "dso_service_share": ("Share of the DSO's payments", "DSO"),
    "dso_service_penalty": ("Share of the DSO's penalties", "DSO"),
    "reserve_share": ("Share of reserve revenue", "Reserve"),
    "fee": ("Fee", "Fees"),
    "tax": ("Tax", "Tax"),
}
_ENERGY_COLUMNS = {
    "energy_drawn": "Drawn kWh",
    "energy_fed_in": "Fed in kWh",
    "shared_used": "Shared kWh",
    "p2p_bought": "P2P bought kWh",
    "p2p_sold": "P2P sold kWh",
}
_ORDER = (
    *("Drawn kWh", "Charge", "Fed in kWh", "Credit", "Shared kWh", "Sharing"),
    *("P2P bought kWh", "P2P sold kWh", "P2P", "Community", "DSO", "Reserve", "Other"),
    *("Fees", "Tax", "Adjustments"),
)


def line_label(kind: str, adjusts: str = "") -> str:
    family, _, name = kind.partition(":")
    words = family.replace("_", " ").capitalize().replace("Dso", "DSO")
    label = _KINDS.get(family, (words,))[0] + (f": {name}" if name else "")
    return f"{label}, correcting {adjusts}" if adjusts else label


def _column(line: BillLine) -> str:
    if line.adjusts:
        return "Adjustments"
    return _KINDS.get(line.kind.partition(":")[0], ("", "Other"))[1]


class BillColumns(NamedTuple):
    columns: list[str]
    rows: list[list[str]]


def bill_columns(bills: Sequence[Bill]) -> BillColumns:
    sums: list[dict[str, Decimal]] = [defaultdict(Decimal) for _ in bills]
    for bill, own in zip(bills, sums, strict=True):
        for line in bill.lines:
            own[_column(line)] += Decimal(line.amount)
            if line.kind in _ENERGY_COLUMNS and not line.adjusts:
                own[_ENERGY_COLUMNS[line.kind]] += Decimal(line.energy_kwh)
    columns = [name for name in _ORDER if any(name in own for own in sums)]
    rows = [[f"{own[name]:.2f}" if name in own else "" for name in columns] for own in sums]
    return BillColumns(columns, rows)
