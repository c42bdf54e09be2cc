"""A study's homes and wind, by quarter-hour."""

from dataclasses import dataclass
from datetime import date, datetime, tzinfo
from functools import cached_property
from pathlib import Path

import numpy as np

from skerry_cli.community.model import MAX_HOMES, Study
from skerry_cli.readers.hints import Hints
from skerry_cli.scenarios.model import Scenario
from skerry_cli.scenarios.scripting import write_script
from skerry_cli.trading_study.recordings import play, without_gaps
from skerry_domain.arrays import Floats
from skerry_domain.errors import BadInputError
from skerry_domain.slots import DAY, HOUR, SLOT, day_bounds, floor_time, slots_between
from skerry_twin.script import Script
from skerry_twin.synthetic import wind_share


@dataclass(frozen=True, eq=False)
class Inputs:
    start: datetime
    zone: tzinfo
    homes: list[str]
    load_kw: Floats  # [homes, slots]
    pv_kw: Floats
    wind_share: Floats  # [slots]
    notes: list[str]

    @property
    def first_day(self) -> date:
        return self.start.astimezone(self.zone).date()

    @cached_property
    def days(self) -> list[slice]:
        first = self.first_day
        after = (self.start + SLOT * len(self.wind_share)).astimezone(self.zone).date()
        bounds = (day_bounds(first + DAY * n, self.zone) for n in range((after - first).days))
        return [slice(*(slots_between(self.start, edge) for edge in day)) for day in bounds]


def read_inputs(study: Study, folder: Path, hints: Hints) -> Inputs:
    given = study.model_dump(include={"timezone", "start", "days", "homes"}, exclude_none=True)
    scenario = Scenario(**given, readings=study.readings and folder / study.readings)
    script = write_script(scenario, hints, Hints())
    homes = [site.id for site in script.portfolio.sites]
    if len(homes) > MAX_HOMES:
        raise BadInputError(f"{scenario.readings}: a study has at most {MAX_HOMES} homes")
    share, notes = _wind(study, script, folder)
    # A study knows its days, and makes no forecasts.
    notes[:0] = [note for note in script.notes if "forecasts" not in note]
    load_kw, pv_kw = script.homes.power_kw(script.start, script.slots)
    return Inputs(script.start, script.portfolio.zone, homes, load_kw, pv_kw, share, notes)


def _wind(study: Study, script: Script, folder: Path) -> tuple[Floats, list[str]]:
    if study.wind is None:
        first = floor_time(script.start, DAY)
        days = range((script.end - first).days + 1)
        share = np.concatenate([wind_share(first + DAY * n) for n in days])
        notes = ["The wind is synthetic."] if study.wind_kw else []
    else:
        first, last = floor_time(script.start, HOUR), floor_time(script.end - SLOT, HOUR) + HOUR
        played = play(study.wind, folder, (first, last), (first, last))
        share, notes = without_gaps(played.share, folder / study.wind.file), played.notes
    return share[slots_between(first, script.start) :][: script.slots], notes
