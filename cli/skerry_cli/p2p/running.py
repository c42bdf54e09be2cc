"""A running system's contracts and reputations."""

from datetime import datetime
from decimal import Decimal
from pathlib import Path
from typing import Any

from skerry_cli.connection import connect_as
from skerry_cli.output import as_plain
from skerry_cli.record_tables import named_table, table_lines
from skerry_runtime.stubs.settlement.v1 import p2p_pb2 as pb
from skerry_twin.p2p_outcome import listed_contracts


def contracts(
    data_dir: Path | None, community: str | None, member: str, start: datetime, end: datetime
) -> dict[str, Any]:
    client, name = connect_as("viewer", data_dir, community)
    found = listed_contracts(client, name, start, end, member)
    return {"contracts": [as_plain(contract) for contract in found]}


def contract_lines(result: dict[str, Any]) -> list[str]:
    def row(contract: dict[str, Any]) -> dict[str, Any]:
        sides = contract["seller"], contract["buyer"]
        verdict = {
            "delivered_kwh": Decimal(contract["delivered_kwh"]),
            "amount": Decimal(contract["amount"]),
            "penalties": sum(Decimal(side["penalty"]) for side in sides),
        }
        return {
            "id": contract["id"],
            "seller": contract["seller"]["site"],
            "buyer": contract["buyer"]["site"],
            "energy_kwh": float(contract["energy_kwh"]),
            "price_per_mwh": float(contract["price_per_mwh"]),
        } | {key: float(one) if contract["is_settled"] else None for key, one in verdict.items()}

    rows = [row(contract) for contract in result["contracts"]]
    waiting = sum(not contract["is_settled"] for contract in result["contracts"])
    summary = f"{len(rows):,} contracts, of which {waiting:,} wait for readings."
    return [*named_table("contracts", rows), summary]


def reputations(data_dir: Path | None, community: str | None, member: str) -> dict[str, Any]:
    client, name = connect_as("viewer", data_dir, community)
    request = pb.ListP2pReputationsRequest(community=name, member=member)
    return as_plain(client.call(request, pb.ListP2pReputationsResponse))


def reputation_lines(result: dict[str, Any]) -> list[str]:
    rows = [
        {
            "site": site["site"],
            "reputation": site["reputation"],
            "standing": "good" if site["is_in_good_standing"] else "poor",
            "contracted_kwh": site["contracted_kwh"],
            "short_kwh": site["short_kwh"],
        }
        for site in sorted(result["reputations"], key=lambda site: site["reputation"])
    ]
    return table_lines(rows) or ["No site takes part."]
