"""Small communities and scripts, with numbers that are easy to check by hand."""

from datetime import UTC, datetime

import numpy as np

from skerry_domain.portfolio import Portfolio
from skerry_domain.slots import DAY, HOUR, SLOT_HOURS
from skerry_runtime.service import Subscription
from skerry_twin.homes import RecordedHomes
from skerry_twin.script import History, Script

MIDNIGHT = datetime(2025, 3, 3, tzinfo=UTC)
FLAT = {
    "kind": "time_of_use",
    "currency": "EUR",
    "buy_price_per_mwh": 200,
    "sell_price_per_mwh": 50,
}
PEAK = FLAT | {"periods": [{"start": "18:00", "end": "20:00", "buy_price_per_mwh": 500}]}


def at(hours):
    return MIDNIGHT + HOUR * hours


def battery(**changes):
    return {
        "kind": "battery",
        "capacity_kwh": 10,
        "max_charge_kw": 5,
        "max_discharge_kw": 5,
        "charge_efficiency": 1,
        "discharge_efficiency": 1,
    } | changes


def portfolio(*sites, **changes):
    """Each site is a list of assets, or a site's own keys. They are named a, b, c and so on."""
    names = [chr(ord("a") + n) if len(sites) < 27 else f"s{n}" for n in range(len(sites))]
    listed = [
        {"id": name, "member": name, "section": "feeder"}
        | (site if isinstance(site, dict) else {"assets": site})
        for name, site in zip(names, sites, strict=True)
    ]
    return Portfolio.model_validate(
        {
            "community": "test",
            "timezone": "UTC",
            "tariff": FLAT,
            "members": [{"id": name} for name in names],
            "sections": [{"id": "feeder"}],
            "sites": listed,
        }
        | changes
    )


def steady_script(community, start, end, load_kw=1.0, pv_kw=0.0, history_load_kw=None, **more):
    """Homes whose load and PV never change, after one day in which they were the same."""
    shape = len(community.sites), 96

    def steady(power_kw):
        return np.broadcast_to(np.reshape(power_kw, (-1, 1)), shape).astype(float)

    before_kw = load_kw if history_load_kw is None else history_load_kw
    history = History(start - DAY, steady(before_kw) * SLOT_HOURS, steady(pv_kw) * SLOT_HOURS)
    homes = RecordedHomes(start, steady(load_kw), steady(pv_kw))
    return Script(community, start, end, homes, history, **more)


def listen(replay, kind):
    events = []
    replay.system.subscribe(Subscription(kind, events.append))
    return events


def draw_kw(replay):
    return sum(site.meter.measure().power_kw for site in replay.world.sites.values())
