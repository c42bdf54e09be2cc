"""Corrects the hourly forecast of wind by what the turbines give now."""

from datetime import datetime

import numpy as np

from skerry_domain.arrays import Floats, Ints
from skerry_domain.assets import Wind
from skerry_domain.slots import SLOT_HOURS, slots_between
from skerry_runtime.events import AssetState
from skerry_runtime.plant.fleet_state import FleetState
from skerry_scheduler.inputs import Inputs

_HALF_LIFE_HOURS = 3
_HELD_BACK_KW = 1
_AT_ITS_LIMIT = 0.98


def lasting_share(slots_ahead: Ints) -> Floats:
    """Of the error that the meters show now."""
    return 0.5 ** (slots_ahead * SLOT_HOURS / _HALF_LIFE_HOURS)


def _is_held_back(asset: AssetState) -> bool:
    if asset.power_kw is None or asset.commanded_kw is None:
        return False
    return asset.power_kw <= asset.commanded_kw * _AT_ITS_LIMIT + 1e-6


def generation_kw(inputs: Inputs, state: FleetState, now: datetime) -> Floats:
    """[planned sites, slots]. Clouds and kettles pass too soon to tell anything of later hours."""
    fleet, outlook = inputs.fleet, inputs.outlook
    expected_kw: Floats = outlook.pv_kw[outlook.sites]
    states, slot = state.sites(fleet, now), slots_between(outlook.start, now)
    if slot >= outlook.slots:
        return expected_kw
    fading = lasting_share(np.arange(outlook.slots - slot))
    for row, index in enumerate(outlook.sites.tolist()):
        site = fleet.portfolio.sites[index]
        if site.id not in states or not any(isinstance(one, Wind) for one in site.pv):
            continue
        names = {one.id for one in site.pv}
        seen = [one for one in states[site.id].assets if one.asset in names]
        given_kw = [-one.power_kw for one in seen if one.power_kw is not None]
        if len(given_kw) < len(names):
            continue
        ahead_kw = expected_kw[row, slot:]
        error_kw = sum(given_kw) - ahead_kw[0]
        if any(map(_is_held_back, seen)):
            # A curtailed site shows only that it could give more, which keeps its limit planned.
            error_kw = max(error_kw + _HELD_BACK_KW, 0)
        peak_kw = sum(one.peak_kw for one in site.pv)
        expected_kw[row, slot:] = np.clip(ahead_kw + error_kw * fading, 0, peak_kw)
    return expected_kw
