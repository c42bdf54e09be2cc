"""Runs the same homes under each way to use their batteries, and sums up."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from skerry_cli.p2p.reporting import p2p_figures
from skerry_cli.p2p.study.optimum import central_optimum
from skerry_cli.p2p.study.street import Street
from skerry_cli.p2p.study.timetable import CHARGE_HOURS, best_timetable, follow
from skerry_cli.scenarios.comparison import on_two_cores
from skerry_cli.scenarios.model import Scenario
from skerry_domain.errors import BadInputError
from skerry_domain.fleet import Fleet
from skerry_domain.p2p.terms import P2p
from skerry_domain.slots import SLOT, SLOT_HOURS
from skerry_twin.outcome import Flows, Outcome, without_control
from skerry_twin.replay import Replay
from skerry_twin.script import Script

# What a timetable and the optimum could not follow is refused.
_TAKEN = {"readings", "prices", "start", "days", "homes", "boxes", "timezone", "battery", "tariff"}


def require_plain(scenario: Scenario, path: Path) -> None:
    if others := scenario.model_fields_set - _TAKEN - {"p2p"}:
        raise BadInputError(f"{path}, {min(others)}: is not for a P2P study; use skerry simulate")
    if scenario.p2p and (scenario.p2p.brokered or scenario.p2p.sites is not None):
        raise BadInputError(f"{path}, p2p: the study chooses sites and brokered itself")


def with_batteries(script: Script, count: int | None) -> Script:
    """The first homes keep their batteries: by default half of them."""
    portfolio = script.portfolio
    homes = len(portfolio.sites)
    if (count := count or (homes + 1) // 2) > homes:
        raise BadInputError(f"--batteries {count}: there are only {homes} homes")
    others = [site.replaced(assets=site.pv) for site in portfolio.sites[count:]]
    sites, terms = (*portfolio.sites[:count], *others), portfolio.p2p or P2p()
    return replace(script, portfolio=portfolio.replaced(sites=sites, p2p=terms))


def _central(script: Script, on_step: Callable[[], None]) -> Outcome:
    return Replay(script).finish(on_step)


def _brokered(script: Script, on_step: Callable[[], None]) -> Outcome:
    portfolio = script.portfolio
    brokered = tuple(site.id for site in portfolio.sites if site.storages)
    changed = portfolio.replaced(p2p=(portfolio.p2p or P2p()).replaced(brokered=brokered))
    return Replay(replace(script, portfolio=changed)).finish(on_step)


def run_study(script: Script, scenario: Scenario) -> dict[str, Any]:
    brokered, central = on_two_cores(script, _brokered, _central)
    portfolio, prices = script.portfolio, brokered.prices_per_mwh
    street, fleet = Street.of(script, scenario.battery, prices), Fleet(portfolio)
    timetable = best_timetable(street)
    ways = {
        "at_rest": without_control(script),
        "timetable": follow(street, timetable),
        "ebroker": brokered.flows,
        "central_plan": central.flows,
        "central_optimum": central_optimum(street),
    }
    worst, best = (ways[name].cost(fleet, prices) for name in ("at_rest", "central_optimum"))
    load_kwh = float(street.load_kw.sum() * SLOT_HOURS)

    def figures(flows: Flows) -> dict[str, float | None]:
        cost = flows.cost(fleet, prices)
        netted = replace(flows, traded_kwh=np.minimum(flows.drawn_kwh, flows.fed_kwh))
        bought_kwh = float(np.sum(flows.drawn_kwh - flows.traded_kwh))
        return {
            "cost": round(cost, 2),
            "share_of_best_saving": _share(worst - cost, worst - best),
            "cost_without_trades": round(replace(flows, traded_kwh=0).cost(fleet, prices), 2),
            "cost_on_one_meter": round(netted.cost(fleet, prices), 2),
            "self_sufficiency": _share(load_kwh - bought_kwh, load_kwh),
            "discharged_kwh": round(float(flows.discharged_kwh.sum()), 1),
        }

    rows = {name: figures(flows) for name, flows in ways.items()}
    rows["central_optimum"]["cost_without_trades"] = None
    markets = {"ebroker": brokered, "central_plan": central}
    return {
        "community": portfolio.community,
        "sites": len(portfolio.sites),
        "batteries": len(fleet.storage_keys),
        "timezone": portfolio.timezone,
        "first_day": str(script.start.astimezone(portfolio.zone).date()),
        "last_day": str((script.end - SLOT).astimezone(portfolio.zone).date()),
        "currency": portfolio.tariff.currency,
        "ways": rows,
        "timetable": {
            "charge_from": f"{timetable.charge_from:02}:00",
            "charge_until": f"{(timetable.charge_from + CHARGE_HOURS) % 24:02}:00",
            "discharge_from": f"{timetable.discharge_from:02}:00",
        },
        "p2p": {name: one.p2p and p2p_figures(one, one.p2p) for name, one in markets.items()},
        "notes": list(script.notes),
    }


def _share(part: float, whole: float) -> float | None:
    return round(part / whole, 4) + 0.0 if whole > 1e-6 else None
