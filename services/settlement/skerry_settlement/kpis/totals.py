"""A period's totals as they were, and as they would have been with the batteries at rest."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from decimal import Decimal

import numpy as np

from skerry_domain.arrays import Floats
from skerry_domain.billing.kpis import Amount, Totals, Unknown, embodied_share_kwh
from skerry_domain.fleet import Fleet
from skerry_domain.money import exact
from skerry_domain.slots import DAY, SLOT, SLOT_HOURS, slots_between, stamp
from skerry_runtime.stores.store import Store
from skerry_settlement.kpis.flows import batteries, measured_sites, read_flows
from skerry_settlement.kpis.records import Records

_DAY_SLOTS = DAY // SLOT


class Period:
    def __init__(
        self,
        store: Store,
        records: Records,
        fleet: Fleet,
        span: tuple[datetime, datetime],
        production: float | None,
    ) -> None:
        self._fleet, self._factors, self._production = fleet, fleet.portfolio.kpis, production
        self._sites, (self._start, end) = measured_sites(fleet), span
        both = read_flows(store, fleet, self._start - DAY, end)
        self._flows = both.part(slice(_DAY_SLOTS, None))
        self._day_before = both.part(slice(-_DAY_SLOTS))
        # The time before a plant was started is no outage.
        self._has_begun = both.grid_readings.cumsum()[_DAY_SLOTS:] > 0
        self._expected_kwh = records.expected_kwh(fleet.community, *span)
        self._stored_kwh = records.stored_kwh(fleet, *span)
        self._slots = slots_between(*span)
        # The share of the period that is metered. What is given for all of it counts by that.
        self._covered = float(self._flows.sites.sum()) / (self._slots * len(self._sites))

    def notes(self) -> list[str]:
        if self._covered in (0, 1):
            return []
        return [
            f"{1 - self._covered:.1%} of the sites' quarter-hours lack a reading, and are left out."
        ]

    def actual(self) -> Totals:
        totals = self._common(self._flows.draw, self._flows.cost, self._expected_kwh)
        if watched := self._flows.watched[self._has_begun].sum():
            answering = self._flows.answering[self._has_begun].sum()
            totals = replace(
                totals,
                available_hours=float(answering) * SLOT_HOURS,
                watched_hours=float(watched) * SLOT_HOURS,
            )
        return self._with_storage(totals) if any(map(batteries, self._sites)) else totals

    def at_rest(self) -> Totals:
        """Its forecast is that each quarter-hour repeats the day before's."""
        flows, before = self._flows, self._day_before
        repeated = np.array([before.plain_load, before.pv_and_wind])
        is_scored = (before.sites == len(self._sites)) & ~np.isnan(self._expected_kwh[0])
        draw = flows.draw - flows.charged + flows.discharged
        totals = self._common(draw, flows.cost_at_rest, np.where(is_scored, repeated, np.nan))
        resting = Unknown("batteries rest") if any(map(batteries, self._sites)) else None
        return replace(
            totals,
            watched_hours=Unknown("it needs an earlier period"),
            flexibility_kwh=resting or totals.flexibility_kwh,
            discharged_kwh=resting or totals.discharged_kwh,
        )

    def _common(self, draw_kwh: Floats, cost: Floats, expected_kwh: Floats) -> Totals:
        flows, factors = self._flows, self._factors
        totals = Totals(
            self._fleet.portfolio.tariff.currency, production_unit=factors.production_unit
        )
        if not self._covered:
            return replace(totals, cost=Unknown("no energy was metered"))
        totals = replace(
            totals.with_energy(flows.consumed, flows.generated, draw_kwh),
            cost=self._money(cost),
            embodied_generation_kwh=self._embodied(
                (pv.kind, pv.peak_kw) for site in self._sites for pv in site.pv
            ),
        )
        if (produced := self._production) is None and factors.production_per_day:
            produced = factors.production_per_day * self._slots / _DAY_SLOTS
        if produced is not None:
            totals = replace(totals, production=produced * self._covered)
        if factors.grid_co2_kg_per_mwh is not None:
            totals = replace(totals, grid_co2_kg_per_mwh=factors.grid_co2_kg_per_mwh)
        if (burnt_mwh := float(flows.from_engines.sum()) / 1000) > 0:
            factor = factors.engine_co2_kg_per_mwh
            unknown = Unknown("the engines' CO2 is not given")
            totals = replace(totals, fuel_co2_kg=unknown if factor is None else burnt_mwh * factor)
        outcome_kwh = np.array([flows.plain_load, flows.pv_and_wind])
        if (is_scored := (flows.sites == len(self._sites)) & ~np.isnan(expected_kwh[0])).any():
            totals = replace(
                totals,
                forecast_error_kwh=float(np.abs(expected_kwh - outcome_kwh)[:, is_scored].sum()),
                forecast_actual_kwh=float(np.abs(outcome_kwh[:, is_scored]).sum()),
            )
        return totals

    def _money(self, amounts: Floats) -> Decimal | Unknown:
        is_metered = self._flows.sites > 0
        if (unpriced := np.isnan(amounts) & is_metered).any():
            return Unknown(
                f"there is no price for {stamp(self._start + SLOT * int(unpriced.argmax()))}"
            )
        return exact(float(amounts[is_metered].sum()))

    def _embodied(self, sizes: Iterable[tuple[str, float]]) -> Amount:
        total_kwh, hours = 0.0, self._slots * SLOT_HOURS * self._covered
        for kind, size in sizes:
            if (given := getattr(self._factors.embodied, kind)) is None:
                return Unknown(f"the embodied energy of {kind} is not given")
            total_kwh += embodied_share_kwh(given.kwh_per_unit * size, given.life_years, hours)
        return total_kwh

    def _with_storage(self, totals: Totals) -> Totals:
        """Losses are known only in quarter-hours with every reading and the charge at both ends."""
        flows, changes_kwh = self._flows, np.diff(self._stored_kwh)
        seen = ~np.isnan(changes_kwh) & (flows.sites == len(self._sites))
        embodied = self._embodied(
            ("battery", one.capacity_kwh) for site in self._sites for one in batteries(site)
        )
        if not seen.any():
            unknown = Unknown("the batteries' charge was not reported")
            return replace(
                totals, charged_kwh=unknown, discharged_kwh=unknown, flexibility_kwh=unknown
            )
        # Sums over those quarter-hours stand for the whole period.
        scale = flows.sites.sum() / flows.sites[seen].sum()
        charged, discharged, change, wear = (
            float(one[seen].sum() * scale)
            for one in (flows.charged, flows.discharged, changes_kwh, flows.wear)
        )
        lost_mwh = max(charged - discharged - change, 0) / 1000
        mean_price = flows.buy_price_per_mwh[seen].mean()
        return replace(
            totals,
            charged_kwh=charged,
            discharged_kwh=discharged,
            stored_change_kwh=change,
            embodied_storage_kwh=embodied,
            flexibility_kwh=discharged,
            flexibility_cost=totals.cost
            if isinstance(totals.cost, Unknown)
            else exact(float(wear + lost_mwh * mean_price)),
        )
