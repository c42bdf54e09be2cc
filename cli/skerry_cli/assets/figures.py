"""A solved case's figures, for `--json` and for tables."""

import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from skerry_cli.assets.study import Case, Study
from skerry_domain.arrays import Floats
from skerry_domain.slots import DAY, SLOT, stamp
from skerry_scheduler.modelled.planning import plan
from skerry_scheduler.modelled.playing import Trial, try_calls
from skerry_scheduler.modelled.task import Answer, AssetPlan, Task


@dataclass(frozen=True)
class Solved:
    case: Case
    task: Task
    answer: Answer
    seconds: float
    cpu_seconds: float
    trials: list[Trial]

    @staticmethod
    def of(case: Case, task: Task, time_limit_seconds: float, gap: float) -> "Solved":
        began, cpu = time.monotonic(), time.process_time()
        answer = plan(task, time_limit_seconds, gap)
        taken = time.monotonic() - began, time.process_time() - cpu
        trials = [try_calls(task, answer, index) for index in range(len(task.auctions))]
        return Solved(case, task, answer, *taken, trials)

    @property
    def gap(self) -> float | None:
        cost, bound = self.answer.cost, self.answer.lower_bound
        return None if bound is None else (cost - bound) / max(abs(cost), 1e-9)

    def retained_kw(self, auction: int) -> float:
        return sum(site.retained_kw[auction] for site in self.answer.sites)

    def remarks(self) -> list[str]:
        start = self.task.horizon.start
        lines = [
            f"{one.owner} {one.cause} ({one.energy_kwh:,.2f} kWh "
            f"from {stamp(start + SLOT * one.first_slot)})"
            for one in self.answer.shortfalls
        ]
        if not self.answer.is_planned:
            lines.insert(0, "no plan was found in time, so the assets follow their own controllers")
        elif self.answer.hit_time_limit:
            lines.append("the time limit cut the search short")
        lines += [
            f"{self.retained_kw(index):,.1f} kW retained {self.task.auctions[index].direction}. "
            f"Called from each of {trial.calls} quarter-hours in simulation, it gave at least "
            f"{trial.least_delivered_kw:,.1f} kW, with {trial.most_unmet_kw:,.1f} kW of other "
            "demand unmet"
            for index, trial in enumerate(self.trials)
        ]
        return [f"{self.case.name}: {line}." for line in lines]


def table(cases: list[Solved], currency: str) -> tuple[list[str], list[list[str]]]:
    has_references = any(one.case.reference_cost is not None for one in cases)
    headings = ["Case", f"Cost, {currency}", *["Reference"] * has_references, "Gap", "Seconds"]
    return headings, [
        [
            one.case.name,
            f"{one.answer.cost:,.2f}",
            *["" if (cost := one.case.reference_cost) is None else f"{cost:,.0f}"] * has_references,
            "unknown" if one.gap is None else f"{one.gap:.2%}",
            f"{one.seconds:.1f}",
        ]
        for one in cases
    ]


def _listed(series: Mapping[Any, Floats]) -> dict[str, list[float]]:
    return {str(name): (values.round(6) + 0.0).tolist() for name, values in series.items()}


def _asset(name: str, one: AssetPlan) -> dict[str, Any]:
    level = {} if one.level_kwh is None else {"energy_kwh": one.level_kwh}
    series = _listed({"power_kw": one.power_kw, **level, **one.shown})
    flows = {"flows_kw": _listed(one.flows_kw), "called_kw": _listed(one.called_kw)}
    return {"id": name, **series, **flows}


def _case(solved: Solved) -> dict[str, Any]:
    answer, task = solved.answer, solved.task
    return {
        "name": solved.case.name,
        "cost": answer.cost,
        "reference_cost": solved.case.reference_cost,
        "lower_bound": answer.lower_bound,
        "gap": solved.gap,
        "is_planned": answer.is_planned,
        "hit_time_limit": answer.hit_time_limit,
        "seconds": round(solved.seconds, 2),
        "cpu_seconds": round(solved.cpu_seconds, 2),
        "shortfalls": [
            {name: getattr(one, name) for name in ("owner", "cause", "first_slot", "energy_kwh")}
            | {"from": stamp(task.horizon.start + SLOT * one.first_slot)}
            for one in answer.shortfalls
        ],
        "reserve": [
            {"direction": auction.direction, "retained_kw": solved.retained_kw(index)}
            | solved.trials[index]._asdict()
            for index, auction in enumerate(task.auctions)
        ],
        "sites": [
            {
                "id": site.id,
                **_listed({"draw_kw": planned.draw_kw}),
                "bought_kw": _listed(planned.bought_kw),
                "dumped_kw": _listed(planned.dumped_kw),
                "assets": [_asset(name, one) for name, one in planned.assets.items()],
            }
            for site, planned in zip(task.sites, answer.sites, strict=True)
        ],
    }


def as_json(study: Study, cases: list[Solved]) -> dict[str, Any]:
    return {
        "name": study.name,
        "currency": study.currency,
        "first_day": str(study.start),
        "last_day": str(study.start + DAY * (study.days - 1)),
        "start": stamp(cases[0].task.horizon.start),
        "cases": [_case(one) for one in cases],
    }
