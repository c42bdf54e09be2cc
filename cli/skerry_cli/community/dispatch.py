"""Plans one day of a study with the scheduler's programme, knowing its load, sun and wind."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from skerry_cli.community.inputs import Inputs
from skerry_cli.community.model import Study
from skerry_domain.arrays import Floats
from skerry_domain.errors import SkerryError
from skerry_domain.modelled.kinds.controllable_load import ControllableLoad
from skerry_domain.modelled.kinds.hydro import Curtailable
from skerry_domain.modelled.times import Horizon, Profile
from skerry_domain.slots import SLOT, stamp
from skerry_scheduler.community.couplings import one_bill
from skerry_scheduler.modelled.planning import plan
from skerry_scheduler.modelled.task import Coupling, Limit, Plannable, SiteTask, Task

_TIME_LIMIT_SECONDS = 30
_GAP = 0.002


@dataclass(frozen=True, eq=False)
class Dispatch:
    # [the homes, then the battery, then the turbine; slots]
    site_kw: Floats
    # [slots]
    moved_kw: Floats
    level_kwh: Floats

    @property
    def draw_kw(self) -> Floats:
        return np.asarray(self.site_kw.sum(axis=0))

    @property
    def battery_kw(self) -> Floats:
        return np.asarray(self.site_kw[-2])

    @classmethod
    def joined(cls, days: Sequence[Self]) -> Self:
        names = [one.name for one in fields(cls)]
        return cls(*(np.concatenate([getattr(d, name) for d in days], axis=-1) for name in names))


@dataclass(frozen=True, eq=False)
class Planned:
    dispatch: Dispatch
    cost: float
    keeps_every_rule: bool
    hit_time_limit: bool


class Day:
    def __init__(self, study: Study, inputs: Inputs, slots: slice, wind_kw: float) -> None:
        self.study = study
        self.horizon = Horizon(
            inputs.start + SLOT * slots.start, slots.stop - slots.start, inputs.zone
        )
        self.load_kw, self.pv_kw = inputs.load_kw[:, slots], inputs.pv_kw[:, slots]
        self.controllable_kw = self.load_kw.clip(min=0) * study.controllable_share
        self.wind_kw = inputs.wind_share[slots] * wind_kw
        self.sites = range(len(inputs.homes) + 2)

    def baseline(self) -> Dispatch:
        nothing = np.zeros(self.horizon.slots)
        return Dispatch(
            np.vstack([self.load_kw - self.pv_kw, nothing, -self.wind_kw]), nothing, nothing
        )

    def _profile(self, values: Floats) -> Profile:
        return Profile(values=tuple(values.tolist()), start=self.horizon.start, step_minutes=15)

    def _site(
        self, name: str, load_kw: Floats, source_kw: Floats, assets: list[Plannable], curtails: bool
    ) -> SiteTask:
        if curtails and source_kw.any():
            source = Curtailable(kind="source", id="source", available_kw=self._profile(source_kw))
            assets, source_kw = [*assets, source], np.zeros_like(source_kw)
        free_kw = np.full(self.horizon.slots, np.inf)
        return SiteTask(name, load_kw - source_kw, assets, -free_kw, free_kw)

    def _home(self, row: int, curtails: bool) -> SiteTask:
        base_kw, loads = self.controllable_kw[row], list[Plannable]()
        if base_kw.any():
            load = ControllableLoad(
                kind="controllable_load",
                base_kw=self._profile(base_kw),
                max_factor=self.study.max_factor,
                utility_per_mwh=self.study.utility_per_mwh,
            )
            loads.append(load)
        return self._site(str(row), self.load_kw[row] - base_kw, self.pv_kw[row], loads, curtails)

    def plan(
        self,
        limits: Sequence[Limit] = (),
        couplings: Sequence[Coupling] = (),
        curtails: bool = False,
    ) -> Planned:
        study, nothing = self.study, np.zeros(self.horizon.slots)
        sites = [self._home(row, curtails) for row in range(len(self.load_kw))]
        sites.append(self._site("battery", nothing, nothing, [study.battery], False))
        sites.append(self._site("wind", nothing, self.wind_kw, [], curtails))
        buy, sell = nothing + study.buy_price_per_mwh, nothing + study.sell_price_per_mwh
        members, turbine = self.sites[:-1], self.sites[-1:]
        bill = one_bill(members, turbine, np.array([buy, sell]), study.prices.ppa_per_mwh)
        task = Task(
            self.horizon, buy, sell, sites, limits, couplings=[bill, *couplings], is_joint=True
        )
        answer = plan(task, _TIME_LIMIT_SECONDS, _GAP)
        level_kwh = answer.sites[-2].assets[study.battery.id].level_kwh
        if not answer.is_planned or level_kwh is None:
            raise SkerryError(
                f"no plan was found in time for the day from {stamp(self.horizon.start)}"
            )
        loads = (site.assets.get("controllable_load") for site in answer.sites[:-2])
        moved_kw = sum((one.power_kw for one in loads if one), -self.controllable_kw.sum(axis=0))
        dispatch = Dispatch(np.array([site.draw_kw for site in answer.sites]), moved_kw, level_kwh)
        return Planned(dispatch, answer.cost, not answer.shortfalls, answer.hit_time_limit)
