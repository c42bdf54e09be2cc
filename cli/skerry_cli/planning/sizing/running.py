"""Runs a sizing study: the front, the chosen plan, and its replay."""

from dataclasses import dataclass
from itertools import count
from pathlib import Path

import numpy as np

from skerry_cli.planning.fields import YEAR_DAYS
from skerry_cli.planning.sizing.community import Community, read_community
from skerry_cli.planning.sizing.offers import binding_limits, offers_of
from skerry_cli.planning.sizing.replay import PlanReplay, Played, choose_spans
from skerry_cli.planning.sizing.study import SizingStudy
from skerry_cli.portfolio_file import read_portfolio, with_flags
from skerry_cli.progress import progress
from skerry_cli.readers.hints import Hints
from skerry_cli.scenarios.comparison import collect_rarely
from skerry_domain.arrays import Ints
from skerry_domain.slots import SLOT_HOURS
from skerry_twin.studies.sizing.front import Design, as_it_stands, best_designs, steered, surcharges
from skerry_twin.studies.sizing.operation import Operation, operate
from skerry_twin.studies.sizing.problem import Offers, Year

_NOTABLE_GAP = 0.005
# Two storages at one site take several times as long to plan.
_REPLAY_DAYS, _REPLAY_DAYS_WITH_HYDROGEN = 28, 12


@dataclass(frozen=True, eq=False)
class Replayed:
    days: int
    spans: list[slice]
    slots: Ints
    before: Played
    planned: Played
    after: Played


@dataclass(frozen=True, eq=False)
class Sized:
    study: SizingStudy
    community: Community
    offers: Offers
    before: Design
    front: list[Design]
    point: int  # counted from 1
    run_before: Operation
    run_after: Operation
    replayed: Replayed | None
    notes: list[str]

    @property
    def chosen(self) -> Design:
        return self.front[self.point - 1]


def as_planned(year: Year, offers: Offers, run: Operation, slots: Ints) -> Played:
    part = Operation(*(values[:, slots] for values in vars(run).values()))
    costs = part.costs(year.buy_per_mwh[slots], year.sell_per_mwh[slots], offers.wear_per_mwh)
    return Played(part.draw_kw, part.generated_kw, float(costs.sum()) * SLOT_HOURS / 1000)


def _front(study: SizingStudy, year: Year, offers: Offers) -> list[Design]:
    by_energy = study.objective == "self_consumption"
    burden = np.ones_like(year.buy_per_mwh) if by_energy else year.co2_kg_per_mwh
    front = []
    with progress() as steps:
        steps.say("Sizing")
        for design in best_designs(year, offers, surcharges(year, burden, study.front_points)):
            front.append(design)
            steps.show("Sizing", len(front), study.front_points)
    return front


def _replay(
    study: SizingStudy,
    community: Community,
    offers: Offers,
    designs: tuple[Design, Design],
    runs: tuple[Operation, Operation],
) -> Replayed:
    """Before and after. Without a storage, forecasts could not change what happens before."""
    usual_days = _REPLAY_DAYS if designs[1].tank_kwh is None else _REPLAY_DAYS_WITH_HYDROGEN
    days = min(study.replay_days or usual_days, community.days)
    spans, given = choose_spans(community, days), community.script.portfolio.planning
    slots = np.concatenate([np.arange(span.start, span.stop) for span in spans])
    # Sites behind one connection are played as one.
    sites_in_one = len(community.script.portfolio.sites) / len(community.names)
    tolerance_kw, replays = given.deviation_tolerance_kw_per_site * sites_in_one, []
    for design, run in zip(designs, runs, strict=True):
        # The scheduler knows no CO2, so it aims at the nearer of its own objectives.
        is_green = design.surcharge_per_mwh.mean() > 2 * np.abs(community.year.buy_per_mwh).mean()
        objective = "self_consumption" if is_green else "cost"
        planning = given.replaced(
            objective=objective, level="site", deviation_tolerance_kw_per_site=tolerance_kw
        )
        replays.append(PlanReplay(community, offers, design, run, planning))
    before, planned = (as_planned(community.year, offers, run, slots) for run in runs)
    collect_rarely()
    with progress() as steps:
        done, total = count(), (len(slots) + len(spans)) * (1 + replays[0].has_storage)

        def show() -> None:
            steps.show("Replaying in the twin", next(done), total)

        if replays[0].has_storage:
            before = replays[0].play(spans, show)
        return Replayed(days, spans, slots, before, planned, replays[1].play(spans, show))


def _with_portfolios_factors(study: SizingStudy) -> SizingStudy:
    if study.portfolio is None:
        return study
    given = read_portfolio(study.portfolio).kpis
    factors = {
        "co2_kg_per_mwh": given.grid_co2_kg_per_mwh,
        "production_per_year": given.production_per_day and given.production_per_day * YEAR_DAYS,
        "production_unit": given.production_unit,
    }
    return with_flags(
        study, **{key: factors[key] for key in factors.keys() - study.model_fields_set}
    )


def run_study(study: SizingStudy, path: Path, hints: Hints, prices_hints: Hints) -> Sized:
    study = _with_portfolios_factors(study)
    community = read_community(study, path, hints, prices_hints)
    (offers, assumed), year = offers_of(study, community, path), community.year
    before, front = as_it_stands(year, offers), _front(study, year, offers)
    point = study.point or (1 if study.objective == "cost" else len(front))
    chosen = front[point - 1]
    run_before, run_after = (
        operate(steered(year, one.surcharge_per_mwh), offers, one.sizes, one.tank_kwh)
        for one in (before, chosen)
    )
    notes = [*community.notes, *assumed, *binding_limits(study, community, offers, chosen.sizes)]
    if chosen.gap > _NOTABLE_GAP:
        notes.append(
            f"The search could only prove this plan to be within {chosen.gap:.1%} of the best."
        )
    replayed = None
    if study.replay_days != 0 and chosen.sizes.any():
        replayed = _replay(study, community, offers, (before, chosen), (run_before, run_after))
    return Sized(
        study, community, offers, before, front, point, run_before, run_after, replayed, notes
    )
