"""A run's figures, for `--json` and for the terminal."""

from typing import TYPE_CHECKING, Any

from skerry_cli.community.orders import refusal_notes, service_figures, service_rows
from skerry_cli.demo.trading import trading_figures, trading_rows
from skerry_cli.output import printable, results
from skerry_cli.p2p.reporting import p2p_figures, p2p_of_bill, p2p_remark, p2p_rows
from skerry_cli.reports.kpis import figures_of, kpi_lines
from skerry_domain.fleet import Fleet
from skerry_domain.slots import SLOT, stamp
from skerry_twin.outcome import Flows, Outcome
from skerry_twin.script import Script

if TYPE_CHECKING:
    from skerry_cli.demo.live_run import LiveOutcome
    from skerry_cli.scenarios.comparison import Comparison

Figures = dict[str, Any]

_MOST_BILLS = 20


def _shared(script: Script, outcome: Outcome, uncontrolled: Flows) -> Figures:
    portfolio = script.portfolio
    return {
        "community": portfolio.community,
        "sites": len(portfolio.sites),
        "timezone": portfolio.timezone,
        "start": stamp(script.start),
        "end": stamp(script.end),
        "currency": portfolio.tariff.currency,
        "cost": round(outcome.cost, 4),
        "cost_uncontrolled": round(uncontrolled.cost(Fleet(portfolio), outcome.prices_per_mwh), 4),
        "stored_change_kwh": round(float(outcome.flows.stored_change_kwh.sum()), 3),
        "dso_ordered_kwh": round(outcome.ordered_kwh, 3),
        "dso_delivered_kwh": round(outcome.delivered_kwh, 3),
        "bills": [
            {"member": bill.member, "amount": float(bill.amount)}
            | ({"p2p": p2p_of_bill(bill)} if outcome.p2p else {})
            for bill in outcome.bills
        ],
        "p2p": outcome.p2p and p2p_figures(outcome, outcome.p2p),
        "reserve": reserve_figures(outcome) if script.tso else None,
        "services": service_figures(outcome.services),
        "kpis": figures_of(outcome.kpis),
        "notes": [*script.notes, *refusal_notes(len(script.services) - len(outcome.services))],
    }


def reserve_figures(outcome: Outcome) -> Figures:
    names = "capacity", "energy", "tariff_correction", "penalties", "total", "operator"
    return {
        name: float(getattr(outcome.reserve, name))
        for name in (*names, "ordered_kwh", "delivered_kwh")
    }


def demo_figures(script: Script, broker: str, live: "LiveOutcome", uncontrolled: Flows) -> Figures:
    return {
        "broker": broker,
        "day": str(script.start.astimezone(script.portfolio.zone).date()),
        "readings_sent": live.readings_sent,
        "readings_stored": live.readings_stored,
        "modbus_writes": live.modbus_writes,
        "deviations": live.deviations,
        "dead_letters": live.dead_letters,
        "trading": live.traded and trading_figures(live.traded),
    } | _shared(script, live.outcome, uncontrolled)


def simulation_figures(script: Script, comparison: "Comparison") -> Figures:
    forecast, zone = comparison.forecast, script.portfolio.zone
    figures = _shared(script, forecast, comparison.uncontrolled)
    best = round(comparison.foresight.cost(Fleet(script.portfolio), forecast.prices_per_mwh), 4)
    saved, most = (figures["cost_uncontrolled"] - cost for cost in (figures["cost"], best))
    figures["modelled"] = None
    if forecast.modelled_kw or forecast.flows.running_cost:
        figures["modelled"] = {
            "running_cost": round(forecast.flows.running_cost, 4),
            "unmet_kwh": round(forecast.flows.unmet_kwh, 3),
        }
    return figures | {
        "first_day": str(script.start.astimezone(zone).date()),
        "last_day": str((script.end - SLOT).astimezone(zone).date()),
        "cost_perfect_foresight": best,
        "share_of_perfect_saving": round(saved / most, 4) if most > 0 else None,
    }


def demo_rows(figures: Figures) -> list[tuple[str, str]]:
    return [
        *_cost_rows(figures),
        *_delivery_rows(figures),
        *(trading_rows(figures["trading"], figures["currency"]) if figures["trading"] else []),
        ("Broker", "Apache Kafka" if figures["broker"] == "kafka" else "in-memory"),
        ("Readings", f"{figures['readings_sent']:,} sent, {figures['readings_stored']:,} stored"),
        ("Modbus writes", f"{figures['modbus_writes']:,}"),
        *([("Dead letters", str(figures["dead_letters"]))] if figures["dead_letters"] else []),
    ]


def simulation_rows(figures: Figures) -> list[tuple[str, str]]:
    share = figures["share_of_perfect_saving"]
    told = "there is none to earn" if share is None else f"{share:.1%}"
    return [
        *_cost_rows(figures),
        ("Cost with perfect foresight", _money(figures["cost_perfect_foresight"], figures)),
        ("Share of the possible saving", told),
        *_delivery_rows(figures),
    ]


def _delivery_rows(figures: Figures) -> list[tuple[str, str]]:
    rows = []
    if ordered := figures["dso_ordered_kwh"]:
        rows.append(("Red light", _delivered(figures["dso_delivered_kwh"], ordered)))
    if reserve := figures["reserve"]:
        told = _delivered(reserve["delivered_kwh"], reserve["ordered_kwh"])
        rows.append(("Reserve activated", told))
        rows.append(("Reserve earned", f"{_money(reserve['total'], figures)}, beside the costs"))
    if figures["p2p"]:
        rows += p2p_rows(figures["p2p"], figures["currency"])
    rows += service_rows(figures["services"], figures["currency"])
    if modelled := figures.get("modelled"):
        rows.append(("Heat, cold or gas unmet", f"{modelled['unmet_kwh']:,.1f} kWh"))
    return rows


def _cost_rows(figures: Figures) -> list[tuple[str, str]]:
    cost = _money(figures["cost"], figures)
    if modelled := figures.get("modelled"):
        cost += f", of which {modelled['running_cost']:,.2f} for fuel, starts and their wear"
    return [
        ("Cost without control", _money(figures["cost_uncontrolled"], figures)),
        ("Cost with forecasts", cost),
    ]


def _delivered(delivered_kwh: float, ordered_kwh: float) -> str:
    return f"{delivered_kwh:,.2f} of {ordered_kwh:,.2f} kWh delivered"


def _money(amount: float, figures: Figures) -> str:
    return f"{amount:,.2f} {figures['currency']}"


def heading(figures: Figures) -> str:
    days = figures.get("day") or f"{figures['first_day']} to {figures['last_day']}"
    sites = "1 site" if figures["sites"] == 1 else f"{figures['sites']:,} sites"
    return f"{figures['community']}: {sites}, {days} ({figures['timezone']})"


def print_summary(figures: Figures, rows: list[tuple[str, str]]) -> None:
    bills = [
        (bill["member"], f"{bill['amount']:>10,.2f}{p2p_remark(bill)}") for bill in figures["bills"]
    ]
    if len(bills) > _MOST_BILLS:
        bills[_MOST_BILLS:] = [(f"and {len(bills) - _MOST_BILLS} more", "")]
    results.print("\n".join(["", *map(printable, [heading(figures), *figures["notes"]]), ""]))
    for label, value in rows:
        results.print(f"  {label:<30}{value}")
    results.print(
        "A cost is energy at the tariff plus wear, less the worth of the change in storage "
        f"({figures['stored_change_kwh']:+,.1f} kWh)."
    )
    known = [kpi for kpi in figures["kpis"] if kpi["value"] is not None]
    results.print("\n".join(["", *kpi_lines(known, "Batteries at rest", with_reasons=False)]))
    if lacking := len(figures["kpis"]) - len(known):
        results.print(f"{lacking} more lack an input, which the report names.")
    results.print(f"\nBills in {figures['currency']}; a negative one is paid to the member")
    for member, amount in bills:
        results.print(f"  {member:<24}{amount}")
    results.print(f"\nReport: {figures['report']}")
