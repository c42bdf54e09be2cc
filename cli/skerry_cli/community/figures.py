"""What a study's cases cost, and what they gave."""

from dataclasses import replace
from typing import Any

import numpy as np

from skerry_cli.community.cases import NO_POWER_KW, Cases, Shaved, Smoothed
from skerry_cli.community.dispatch import Dispatch
from skerry_cli.community.inputs import Inputs
from skerry_cli.community.labels import KEYS
from skerry_cli.community.model import Study
from skerry_cli.reports.kpis import kpi_figures
from skerry_domain.arrays import Floats
from skerry_domain.billing.kpis import Totals
from skerry_domain.community.joint import Exchange, Roles
from skerry_domain.money import exact
from skerry_domain.slots import DAY, SLOT_HOURS

Figures = dict[str, float | None]

_HOMES, _BATTERY, _WIND = slice(-2), -2, -1
_KPIS = "cost", "cost_per_kwh", "co2", "self_consumption", "self_sufficiency", "storage_efficiency"


def _percent(part: float, whole: float) -> float | None:
    return 100 * part / whole + 0.0 if whole > 0 else None


class Accounts:
    """In the baseline each home trades alone, with the retailer and the turbine."""

    def __init__(self, study: Study, inputs: Inputs, dispatch: Dispatch, is_joint: bool) -> None:
        self._study, self._inputs, self._dispatch = study, inputs, dispatch
        net_kwh, rows = dispatch.site_kw * SLOT_HOURS, np.arange(-len(dispatch.site_kw), 0)
        prices = [[study.buy_price_per_mwh], [study.sell_price_per_mwh]]
        tariff = np.full((2, net_kwh.shape[1]), prices, dtype=float)
        given = (
            (net_kwh.clip(min=0), (-net_kwh).clip(min=0)),
            Roles(rows == _BATTERY, rows == _WIND),
        )
        if is_joint:
            self._exchange = Exchange.of(*given, study.prices, tariff)
        else:
            self._exchange = Exchange.of(*given, study.prices, tariff, kinds=["ppa"])
        self.payments = self._exchange.payments(tariff)
        self.payments[_HOMES] += study.daily_charge * len(inputs.days)
        self._is_joint = is_joint

    @property
    def cost(self) -> float:
        """Of the homes and the battery together."""
        return float(self.payments[:_WIND].sum())

    def figures(self) -> Figures:
        """Trades between neighbours cancel, and count neither as spending nor as revenue."""
        study, exchange = self._study, self._exchange
        revenue = float(exchange.fed_kwh[_HOMES].sum()) * study.sell_price_per_mwh / 1000
        stored_kwh = sum(
            float(one.sold_kwh.sum()) for one in exchange.flows if one.kind == "stored"
        )
        revenue += stored_kwh * study.prices.stored_per_mwh / 1000
        pv_kwh = float(self._inputs.pv_kw.sum()) * SLOT_HOURS
        wind_kwh = -float(self._dispatch.site_kw[_WIND].sum()) * SLOT_HOURS
        drawn_mwh, factor = float(exchange.drawn_kwh.sum()) / 1000, study.grid_co2_kg_per_mwh
        return {
            "pv_self_percent": _percent(pv_kwh - float(exchange.fed_kwh[:_WIND].sum()), pv_kwh),
            "wind_self_percent": _percent(
                wind_kwh - float(exchange.fed_kwh[_WIND].sum()), wind_kwh
            ),
            "spending": float(self.payments[_HOMES].sum()) + revenue,
            "revenue": revenue,
            "retailer": drawn_mwh * study.buy_price_per_mwh,
            "co2_kg": None if factor is None else drawn_mwh * factor,
        }

    def totals(self) -> Totals:
        """As the retailer's meters see it."""
        dispatch, battery_kwh = self._dispatch, self._dispatch.battery_kw * SLOT_HOURS
        generated_kw = self._inputs.pv_kw.sum() - dispatch.site_kw[_WIND].sum()
        totals = Totals(
            self._study.currency,
            consumed_kwh=float(self._inputs.load_kw.sum()) * SLOT_HOURS,
            generated_kwh=float(generated_kw) * SLOT_HOURS,
            drawn_kwh=float(self._exchange.drawn_kwh.sum()),
            exported_kwh=float(self._exchange.fed_kwh.sum()),
            cost=exact(self.cost),
        )
        if (factor := self._study.grid_co2_kg_per_mwh) is not None:
            totals = replace(totals, grid_co2_kg_per_mwh=factor)
        if not self._is_joint:
            return totals
        return replace(
            totals,
            charged_kwh=float(battery_kwh.clip(min=0).sum()),
            discharged_kwh=-float(battery_kwh.clip(max=0).sum()),
        )


def ramps_kw(dispatch: Dispatch) -> Floats:
    return np.abs(np.diff(dispatch.draw_kw))


def _peak(study: Study, inputs: Inputs, baseline: Dispatch, shaved: Shaved) -> Figures:
    is_on, dispatch = np.isfinite(shaved.limit_kw), shaved.dispatch
    before, after = (float(one.draw_kw[is_on].max(initial=0)) for one in (baseline, dispatch))
    is_over, is_missed = (
        one.draw_kw > shaved.limit_kw + NO_POWER_KW for one in (baseline, dispatch)
    )
    by_loads, by_battery = (
        -float(kw[is_over].sum()) for kw in (dispatch.moved_kw, dispatch.battery_kw)
    )
    paid_kw = before - max(after, float(shaved.limit_kw.min())) if is_on.any() else 0
    price = study.peak_shaving.price_per_kw_year if study.peak_shaving else 0
    return {
        "baseline_peak_kw": before,
        "peak_kw": after,
        "peak_cut_percent": _percent(before - after, before),
        "peak_days": sum(bool(is_over[day].any()) for day in inputs.days),
        "peak_days_missed": sum(bool(is_missed[day].any()) for day in inputs.days),
        "peak_loads_percent": _percent(by_loads, by_loads + by_battery),
        "peak_payment": max(paid_kw, 0) * price * len(inputs.days) / 365,
    }


def _ramp(study: Study, inputs: Inputs, smoothed: Smoothed, limit_kw: float) -> Figures:
    before, after = ramps_kw(smoothed.baseline), ramps_kw(smoothed.dispatch)
    free, held = (Accounts(study, inputs, one, True) for one in (smoothed.joint, smoothed.dispatch))
    return {
        "baseline_ramp_kw": float(before.max()),
        "ramp_kw": float(after.max()),
        "baseline_mean_ramp_kw": float(before.mean()),
        "mean_ramp_kw": float(after.mean()),
        "baseline_steep_steps": int((before > limit_kw + NO_POWER_KW).sum()),
        "steep_steps": int((after > limit_kw + NO_POWER_KW).sum()),
        "ramp_cost": held.cost - free.cost,
    }


def study_figures(study: Study, inputs: Inputs, cases: Cases) -> dict[str, Any]:
    alone = Accounts(study, inputs, cases.baseline, is_joint=False)
    joint = Accounts(study, inputs, cases.last, is_joint=True)
    found = joint.figures() | {f"baseline_{name}": one for name, one in alone.figures().items()}
    before, after = found["baseline_spending"] or 0, found["spending"] or 0
    found |= {
        "spending_cut_percent": _percent(before - after, before),
        "battery_margin": -float(joint.payments[_BATTERY]),
        "load_kwh": float(inputs.load_kw.sum()) * SLOT_HOURS,
        "pv_kwh": float(inputs.pv_kw.sum()) * SLOT_HOURS,
        "wind_kwh": float(inputs.wind_share.sum()) * study.wind_kw * SLOT_HOURS,
    }
    if cases.shaved:
        found |= _peak(study, inputs, cases.baseline, cases.shaved)
    if cases.smoothed and study.ramp_reduction:
        found |= _ramp(study, inputs, cases.smoothed, study.ramp_reduction.limit_kw)
    if cases.islanded is not None:
        names = "islanding_percent", "islanding_uncurtailed_percent"
        found |= dict(zip(names, (100 * cases.islanded.mean(axis=1)).tolist(), strict=True))
    notes = [*study.notes, *inputs.notes, _assumption(study)]
    if cases.cut_short:
        notes.append(f"{cases.cut_short} plans were stopped by the time limit, short of the best.")
    return {
        "name": study.name,
        "first_day": str(inputs.first_day),
        "last_day": str(inputs.first_day + DAY * (len(inputs.days) - 1)),
        "days": len(inputs.days),
        "currency": study.currency,
        "figures": {name: (one := found[name]) and round(one, 4) for name in KEYS if name in found},
        "reference": study.reference and study.reference.model_dump(),
        "members": [
            {"member": home, "baseline": round(before, 2), "joint": round(after, 2)}
            for home, before, after in zip(
                inputs.homes, alone.payments.tolist(), joint.payments.tolist(), strict=False
            )
        ],
        "kpis": kpi_figures(alone.totals(), joint.totals(), _KPIS),
        "notes": notes,
    }


def _assumption(study: Study) -> str:
    return (
        f"{100 * study.controllable_share:g}% of each home's load in every quarter-hour is taken "
        f"to be controllable. It may run at 0 to {study.max_factor:g} times its power, and gets "
        "its energy within the day. Each day is planned knowing its load, sun and wind."
    )
