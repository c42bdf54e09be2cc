"""Plans, and the flexibility that they are made from."""

from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Annotated, NamedTuple

import numpy as np

from skerry_domain.arrays import Floats, window
from skerry_domain.fleet import Fleet, align
from skerry_domain.slots import SLOT, slots_between
from skerry_runtime.avro import Matrix, Series
from skerry_runtime.bus.topics import Event, topic
from skerry_runtime.plant.virtual_storage import VirtualStorage


class GeneratorRun(NamedTuple):
    """A generator's power from start to end. It is off outside its runs."""

    site: str
    asset: str
    start: datetime
    end: datetime
    power_kw: Annotated[float, "Negative, as all generation is."]


class ModelledPlan(NamedTuple):
    """A modelled asset's plan. Its power is electric if it has anything to do with electricity."""

    site: str
    asset: str
    power_kw: Series
    min_kw: Annotated[Series, "With max_kw, how far it can be moved within all of its rules."]
    max_kw: Series
    energy_kwh: Annotated[Series, "At each quarter-hour's end. NaN if it stores nothing."]


@topic("schedules.v1", owner="scheduler", readers="bsp vess twin", retention_days=7)
@dataclass(frozen=True, eq=False)
class Schedule(Event):
    """The plan in force: a row per site or storage, a value per quarter-hour from `start`.

    For a community that is planned at pool level, vess publishes it.
    """

    issued_at: datetime
    start: datetime
    objective: Annotated[str, "'cost', 'self_consumption' or 'position'."]
    method: Annotated[str, "How it was solved."]
    cost: Annotated[float, "The objective's value."]
    lower_bound: Annotated[float, "No plan has a lower value."]
    shortfalls: Annotated[list[str], "Limits and targets that the plan misses, in words."]
    sites: Annotated[list[str], "Names the rows of the sites' matrices."]
    draw_kw: Matrix
    curtailed_kw: Annotated[Matrix, "The PV that is held back. Never negative."]
    curtailable_kw: Annotated[Matrix, "The PV that could still be curtailed."]
    storage_sites: Annotated[list[str], "With storage_assets, names the rows that follow."]
    storage_assets: Annotated[list[str], "One for each of storage_sites."]
    power_kw: Matrix
    energy_kwh: Annotated[Matrix, "At each quarter-hour's end."]
    min_power_kw: Annotated[Matrix, "How far a box may depart from power_kw to follow its meter."]
    max_power_kw: Matrix
    energy_value_per_mwh: Annotated[Matrix, "What one more stored MWh is worth to the plan."]
    runs: Annotated[list[GeneratorRun], "Part of draw_kw."] = field(default_factory=list)
    modelled: Annotated[list[ModelledPlan], "Part of draw_kw."] = field(default_factory=list)

    @property
    def end(self) -> datetime:
        return self.start + SLOT * int(self.draw_kw.shape[1])

    @cached_property
    def storage_keys(self) -> list[tuple[str, str]]:
        return list(zip(self.storage_sites, self.storage_assets, strict=True))

    def of_sites(self, values: Floats, fleet: Fleet, start: datetime, slots: int) -> Floats:
        """One of the site matrices in the fleet's order, with NaN where nothing is planned."""
        part = window(values, slots_between(self.start, start), slots)
        return align(part, self.sites, fleet.site_ids)

    def modelled_room_kw(self, fleet: Fleet, start: datetime, slots: int) -> Floats:
        """[for less and for more draw, the fleet's sites, slots]"""
        room_kw, first = np.zeros((2, len(fleet.site_ids), slots)), slots_between(self.start, start)
        for one in self.modelled:
            if one[:2] in fleet.electric:
                own_kw = np.array([one.power_kw - one.min_kw, one.max_kw - one.power_kw])
                room_kw[:, fleet.site_index[one.site]] += np.nan_to_num(
                    window(own_kw, first, slots)
                )
        return room_kw

    def of_storages(self, values: Floats, fleet: Fleet, start: datetime, slots: int) -> Floats:
        part = window(values, slots_between(self.start, start), slots)
        return align(part, self.storage_keys, fleet.storage_keys)


@dataclass(frozen=True, eq=False)
class PoolFlexibility:
    """One section's assets of one kind. A matrix has a row per band or point of its curve."""

    section: str
    kind: Annotated[str, "'battery', 'water_heater' or 'pv', whose curtailment counts as charging."]
    devices: Annotated[int, "Those that answer."]
    storage: VirtualStorage
    cost_v1_per_mwh: Annotated[Matrix, "Five equal bands, from -100% to 100% of the power."]
    cost_v2_power_kw: Annotated[Matrix, "Six points, from full discharge to full charge."]
    cost_v2_per_mwh: Annotated[Matrix, "The five pieces between them."]
    state_of_charge: Annotated[float | None, "Of the usable capacity, from 0 to 1. Null for PV."]
    short_term_index: Annotated[float, "The share of the rated power that lasts a quarter-hour."]
    long_term_index: Annotated[float, "The share of the rated power that lasts four hours."]


@topic("flexibility.v1", owner="vess", readers="scheduler", retention_days=2)
@dataclass(frozen=True, eq=False)
class Flexibility(Event):
    """What each pool can do, with a value per quarter-hour from `start`."""

    issued_at: datetime
    start: datetime
    pools: list[PoolFlexibility]


@topic("allocations.v1", owner="scheduler", readers="vess", retention_days=7)
@dataclass(frozen=True, eq=False)
class Allocation(Schedule):
    """A plan at pool level. Its sites are sections, and its storages' assets are kinds of pool."""
