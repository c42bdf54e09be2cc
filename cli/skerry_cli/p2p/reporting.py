"""P2P trades in the demo and in a simulation."""

from dataclasses import replace
from typing import Any

from skerry_console.plots import BLUE, ORANGE, Line
from skerry_domain.p2p.terms import P2p
from skerry_domain.slots import SLOT_HOURS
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


def p2p_lines(p2p: P2pOutcome) -> list[Line]:
    return [
        Line("delivered", p2p.delivered_kwh / SLOT_HOURS, BLUE),
        Line("contracted", p2p.contracted_kwh / SLOT_HOURS, ORANGE, is_dotted=True),
    ]
