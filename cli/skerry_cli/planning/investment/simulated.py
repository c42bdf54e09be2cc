"""A year's revenue, from what `skerry simulate --json` or `skerry plan size --json` printed."""

from datetime import date
from pathlib import Path
from typing import NamedTuple

from pydantic import BaseModel, ConfigDict

from skerry_cli.json_file import read_json
from skerry_cli.planning.answer import counted
from skerry_cli.planning.fields import YEAR_DAYS, Price
from skerry_cli.trading_study.report import FIXED
from skerry_domain.errors import BadInputError


class _Part(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)


class _Reserve(_Part):
    total: Price


class _Way(_Part):
    revenue: Price


class _Case(_Part):
    profit: Price


class _Result(_Part):
    currency: str | None = None
    first_day: date | None = None
    last_day: date | None = None
    cost: Price | None = None
    cost_uncontrolled: Price | None = None
    reserve: _Reserve | None = None
    ways: dict[str, _Way] | None = None
    cases: dict[str, _Case] | None = None
    energy_saving_per_year: Price | None = None


class Simulated(NamedTuple):
    per_year: float
    currency: str
    meaning: str
    notes: list[str]


def _against(
    earned: dict[str, float], base: str, case: str | None, path: Path
) -> tuple[float, str]:
    others = [name for name in earned if name != base]
    if base not in earned or case not in others:
        raise BadInputError(f"{path}: set simulation_case to one of {', '.join(others)}")
    return earned[case] - earned[base], f"what {case} earns more than {base}"


def _gain(result: _Result, case: str | None, path: Path) -> tuple[float, str] | None:
    if result.ways:
        revenues = {name: way.revenue for name, way in result.ways.items()}
        return _against(revenues, "no_vpp", case or "hybrid", path)
    if result.cases:
        return _against({name: one.profit for name, one in result.cases.items()}, FIXED, case, path)
    if case is not None:
        raise BadInputError(f"{path}: has no cases to choose from; remove simulation_case")
    if result.energy_saving_per_year is not None:
        return result.energy_saving_per_year, "the plan's saving on energy, before upkeep"
    if result.cost is None or result.cost_uncontrolled is None:
        return None
    saving, meaning = result.cost_uncontrolled - result.cost, "the saving against no control"
    if result.reserve:
        return saving + result.reserve.total, f"{meaning}, plus reserve"
    return saving, meaning


def read_simulated(path: Path, case: str | None) -> Simulated:
    result = read_json(path, _Result)
    gain, first, last = _gain(result, case, path), result.first_day, result.last_day
    if gain is None or not (result.currency and first and last) or last < first:
        raise BadInputError(f"{path}: not what skerry simulate --json or plan size --json prints")
    amount, meaning = gain
    days, notes = (last - first).days + 1, []
    if result.energy_saving_per_year is None and days not in (YEAR_DAYS, YEAR_DAYS + 1):
        amount *= YEAR_DAYS / days
        notes.append(
            f"The year is scaled from a simulation of {counted(days, 'day')}, seasons aside."
        )
    return Simulated(amount, result.currency, f"{meaning}, {first} to {last}", notes)
