"""What the KPIs need beside the readings: day-ahead forecasts, and the batteries' charge."""

from collections import defaultdict
from datetime import datetime
from typing import NamedTuple

import numpy as np

from skerry_domain.arrays import Floats
from skerry_domain.fleet import Fleet
from skerry_domain.slots import DAY, HOUR, SLOT, SLOT_HOURS, day_bounds, floor_time, slots_between
from skerry_runtime.events import Forecast, Telemetry
from skerry_runtime.plant.outlook import forecast_kw
from skerry_runtime.service import Context
from skerry_runtime.stores.store import Table
from skerry_settlement.kpis.flows import batteries, measured_sites

# A day's forecast is the last one from this long before its midnight, or from midnight itself.
_EARLIEST = 2 * HOUR


class Expected(NamedTuple):
    start: datetime
    issued_at: datetime
    load_kwh: float
    generation_kwh: float


class Charge(NamedTuple):
    """Of all the batteries on a box, at the quarter-hour's start."""

    start: datetime
    box: str
    stored_kwh: float


EXPECTED = Table("kpi_forecasts", Expected, key_fields=1)
CHARGES = Table("kpi_charges", Charge, key_fields=2)


class Records:
    def __init__(self, context: Context) -> None:
        self._context, self._store = context, context.store
        self._batteries: dict[str, tuple[Fleet, dict[str, set[tuple[str, str]]]]] = {}

    def _by_box(self, fleet: Fleet) -> dict[str, set[tuple[str, str]]]:
        known = self._batteries.get(fleet.community)
        if known is None or known[0] is not fleet:
            by_box: dict[str, set[tuple[str, str]]] = defaultdict(set)
            for site in measured_sites(fleet):
                for battery in batteries(site):
                    by_box[site.box].add((site.id, battery.id))
            known = self._batteries[fleet.community] = fleet, dict(by_box)
        return known[1]

    def on_forecast(self, forecast: Forecast) -> None:
        if (fleet := self._context.find_fleet(forecast.community)) is None:
            return
        issued = floor_time(forecast.issued_at)
        start, end = day_bounds((issued - SLOT).astimezone(fleet.zone).date() + DAY, fleet.zone)
        if start - issued > _EARLIEST or forecast.start > start:
            return
        known = self._store.select(EXPECTED, fleet.community, start, start + SLOT)
        if known and known[0].issued_at > forecast.issued_at:
            return
        rows = [fleet.site_index[site.id] for site in measured_sites(fleet)]
        power_kw = forecast_kw(forecast, fleet, start, 0.5)[:, rows, : slots_between(start, end)]
        expected = [
            Expected(start + SLOT * slot, forecast.issued_at, load, generation)
            for slot, (load, generation) in enumerate(
                (power_kw.sum(axis=1) * SLOT_HOURS).T.tolist()
            )
            if not np.isnan(load + generation)
        ]
        self._store.upsert(EXPECTED, fleet.community, expected)

    def on_telemetry(self, telemetry: Telemetry) -> None:
        start = floor_time(telemetry.measured_at)
        if telemetry.measured_at - start > self._context.settings.cycle:
            return
        fleet = self._context.find_fleet(telemetry.community)
        if fleet is None or not (wanted := self._by_box(fleet).get(telemetry.box)):
            return
        levels_kwh = [
            one.energy_kwh
            for site in telemetry.sites
            for one in site.assets
            if (site.site, one.asset) in wanted and one.energy_kwh is not None
        ]
        if len(levels_kwh) == len(wanted):
            charge = Charge(start, telemetry.box, sum(levels_kwh))
            self._store.upsert(CHARGES, fleet.community, [charge])

    def expected_kwh(self, community: str, start: datetime, end: datetime) -> Floats:
        """[load and generation, slots], NaN without a forecast."""
        values = np.full((2, slots_between(start, end)), np.nan)
        for row in self._store.select(EXPECTED, community, start, end):
            values[:, slots_between(start, row.start)] = row.load_kwh, row.generation_kwh
        return values

    def stored_kwh(self, fleet: Fleet, start: datetime, end: datetime) -> Floats:
        """At each quarter-hour's start and at the end. NaN unless every battery has reported."""
        boxes = {box: row for row, box in enumerate(self._by_box(fleet))}
        values = np.full((len(boxes), slots_between(start, end) + 1), np.nan)
        for row in self._store.select(CHARGES, fleet.community, start, end + SLOT):
            if row.box in boxes:
                values[boxes[row.box], slots_between(start, row.start)] = row.stored_kwh
        return np.asarray(values.sum(axis=0))
