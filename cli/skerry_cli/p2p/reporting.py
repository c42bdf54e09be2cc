"""P2P trades in the demo and in a simulation."""

from dataclasses import replace
from decimal import Decimal
from typing import Any

from skerry_console.plots import BLUE, ORANGE, Line
from skerry_domain.p2p.terms import P2p
from skerry_domain.slots import SLOT_HOURS
from skerry_runtime.stubs.settlement.v1.settlement_pb2 import Bill
from skerry_twin.outcome import Outcome
from skerry_twin.p2p_outcome import P2pOutcome
from skerry_twin.script import Script

_BROKERED_EVERY = 4


def with_p2p(script: Script) -> Script:
    """Every home trades, and every fourth leaves its battery to the eBroker."""
    portfolio, planning = script.portfolio, script.portfolio.planning
    brokered = [site.id for site in portfolio.sites[_BROKERED_EVERY - 1 :: _BROKERED_EVERY]]
    if (planning.level, planning.objective) != ("site", "cost"):
        brokered = []
    return replace(script, portfolio=portfolio.replaced(p2p=P2p(brokered=tuple(brokered))))


def p2p_figures(outcome: Outcome, p2p: P2pOutcome) -> dict[str, Any]:
    buy, sell = outcome.prices_per_mwh
    return {
        "contracts": p2p.contracts,
        "contracted_kwh": round(float(p2p.contracted_kwh.sum()), 3),
        "delivered_kwh": round(float(p2p.delivered_kwh.sum()), 3),
        "amount": round(p2p.amount, 2),
        "penalties": round(p2p.penalties, 2),
        "saving": round(float(p2p.delivered_kwh @ (buy - sell)) / 1000, 2),
        "lowest_reputation": p2p.lowest_reputation,
    }


def p2p_rows(p2p: dict[str, Any], currency: str) -> list[tuple[str, str]]:
    delivered = f"{p2p['delivered_kwh']:,.1f} of {p2p['contracted_kwh']:,.1f} kWh delivered"
    return [
        ("Traded among members", f"{p2p['contracts']:,} contracts: {delivered}"),
        ("Saved by those trades", f"{p2p['saving']:,.2f} {currency}"),
    ]


def p2p_of_bill(bill: Bill) -> dict[str, float]:
    """The amount has penalties in it, and is part of the bill's."""
    lines = [line for line in bill.lines if line.kind.startswith("p2p_")]
    energy_kwh = {line.kind: round(line.energy_kwh, 3) for line in lines}
    return {
        "bought_kwh": energy_kwh.get("p2p_bought", 0),
        "sold_kwh": energy_kwh.get("p2p_sold", 0),
        "amount": float(sum(Decimal(line.amount) for line in lines)),
    }


def p2p_remark(bill: dict[str, Any]) -> str:
    if not any((p2p := bill.get("p2p", {})).values()):
        return ""
    energy = f"{p2p['bought_kwh']:,.2f} kWh bought, {p2p['sold_kwh']:,.2f} sold"
    return f"   of it P2P {p2p['amount']:>8,.2f}  ({energy})"


def p2p_lines(p2p: P2pOutcome) -> list[Line]:
    return [
        Line("delivered", p2p.delivered_kwh / SLOT_HOURS, BLUE),
        Line("contracted", p2p.contracted_kwh / SLOT_HOURS, ORANGE, is_dotted=True),
    ]
