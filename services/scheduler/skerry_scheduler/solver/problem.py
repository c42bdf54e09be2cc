"""What the solver is asked, and what it answers.

Power is positive when drawn from the grid. A site draws
`load_kw - pv_kw + curtailed_kw + the power of its storages`.

An array marked [sites, slots] or [storages, slots] may have length 1 on either axis, and is then
the same for all. A limit that does not apply is infinite.
"""

from dataclasses import dataclass
from typing import Literal

from skerry_domain.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Sites:
    load_kw: Floats  # [sites, slots], never shortened
    pv_kw: Floats  # [sites, slots]
    curtailable: Bools  # [sites]
    max_import_kw: Floats  # [sites, slots]
    max_export_kw: Floats  # [sites, slots], positive


@dataclass(frozen=True)
class Storages:
    """Batteries and water heaters. A site may have none, one or several.

    Over a slot of h hours the energy e becomes
    `e * (1 - self_discharge_per_hour) ** h + h * (charge * charge_efficiency
    - discharge / discharge_efficiency - usage_kw)`.
    """

    site: Ints  # [storages], index into Sites
    max_charge_kw: Floats  # [storages, slots]
    max_discharge_kw: Floats  # [storages, slots], positive
    min_kwh: Floats  # [storages, slots], at the slot's end; the last one is the final target
    max_kwh: Floats  # [storages, slots], at the slot's end
    usage_kw: Floats  # [storages, slots], taken from the store itself, as hot water is
    initial_kwh: Floats  # [storages]
    charge_efficiency: Floats  # [storages]
    discharge_efficiency: Floats  # [storages]
    self_discharge_per_hour: Floats  # [storages], a share of the stored energy
    wear_per_mwh: Floats  # [storages], on energy discharged
    final_value_per_mwh: Floats  # [storages], credited for energy left after the last slot


@dataclass(frozen=True)
class SectionLimit:
    """Bounds on the summed draw of some sites. Sections may nest."""

    name: str
    sites: Ints
    min_draw_kw: Floats  # [slots]
    max_draw_kw: Floats  # [slots]


@dataclass(frozen=True)
class Position:
    """A summed draw that all sites together are committed to."""

    draw_kw: Floats  # [slots], NaN where nothing is committed
    imbalance_price_per_mwh: float  # paid for a miss in either direction, on top of the cost


@dataclass(frozen=True)
class Problem:
    slot_hours: float
    buy_price_per_mwh: Floats  # [slots]
    sell_price_per_mwh: Floats  # [slots]
    sites: Sites
    storages: Storages
    sections: tuple[SectionLimit, ...] = ()
    # self_consumption draws the least energy from the grid, whatever it costs.
    objective: Literal["cost", "self_consumption"] = "cost"
    position: Position | None = None


@dataclass(frozen=True)
class Shortfall:
    """A limit or target that the best possible plan still misses."""

    kind: Literal["min_energy", "max_energy", "connection", "section", "position", "bad_site"]
    index: int  # of the storage, site or section that `kind` speaks of
    first_slot: int
    energy_kwh: float
    cause: str


@dataclass(frozen=True)
class Plan:
    power_kw: Floats  # [storages, slots]
    energy_kwh: Floats  # [storages, slots], at the slot's end
    curtailed_kw: Floats  # [sites, slots]
    draw_kw: Floats  # [sites, slots]
    cost: float  # the objective's value
    lower_bound: float
    shortfalls: tuple[Shortfall, ...]
    method: str
    # Only with `solve(..., marginal_values=True)`. [storages, slots]: what the objective gains
    # from one more MWh in the store at the slot's end, section limits included.
    energy_value_per_mwh: Floats | None = None
    # Only with `marginal_values=True`. [sites, slots]: what the sections and the position add to
    # both of a site's prices. The energy values hold under prices raised by this.
    surcharge_per_mwh: Floats | None = None
    # Whether the search was cut short. The plan is usable, and `lower_bound` says how good it is.
    hit_time_limit: bool = False
