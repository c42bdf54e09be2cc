"""Tasks for the programme of modelled assets, from sites written as plain data."""

from datetime import UTC, datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

from skerry_cli.assets.posing import task_of
from skerry_cli.assets.study import Study
from skerry_domain.modelled.times import Horizon
from skerry_domain.slots import SLOT

EXAMPLES = Path(__file__).parents[2] / "examples" / "assets"
VIENNA = ZoneInfo("Europe/Vienna")
MONDAY = datetime(2025, 3, 2, 23, tzinfo=UTC)


def task(site, buy, sell=None, start=MONDAY, **more):
    head = {"name": "test", "timezone": "Europe/Vienna", "start": "2025-03-03", "days": 1}
    study = Study.model_validate(head | {"sites": [{"id": "a"} | site]} | more)
    prices = np.array([buy, buy if sell is None else sell], dtype=float)
    return task_of(study, study.cases[0], Horizon(start, len(buy), VIENNA), prices)


def local_times(start, slots):
    return [(start + SLOT * slot).astimezone(VIENNA) for slot in range(slots)]


def powers(answer):
    return {name: one.power_kw for name, one in answer.sites[0].assets.items()}
