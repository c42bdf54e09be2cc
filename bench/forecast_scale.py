"""Time to forecast a large synthetic fleet, with pools and weather, and to encode the events."""

import argparse
import resource
import time
from collections import defaultdict
from datetime import UTC, datetime

import numpy as np

from skerry_domain.fleet import Fleet
from skerry_domain.plan_size import MAX_SITES
from skerry_domain.portfolio import Portfolio
from skerry_domain.readings import LOAD_METER, MEASURED
from skerry_domain.slots import DAY, EPOCH, HOUR, SLOT, SLOT_HOURS
from skerry_forecast.community import CommunityForecaster
from skerry_forecast.trainer import Trainer
from skerry_forecast.weather import EVERYWHERE, VARIABLES
from skerry_runtime.avro import codec
from skerry_runtime.events import Forecast, MeterRun
from skerry_runtime.settings import Settings
from skerry_runtime.stores.store import MemoryStore
from skerry_twin.synthetic import SyntheticHomes

_NOW = datetime(2025, 6, 2, 9, tzinfo=UTC)
_DAYS = 42
_SITES_PER_SECTION = 100


def _portfolio(name: str, count: int) -> Portfolio:
    sections = [f"feeder-{index // _SITES_PER_SECTION}" for index in range(count)]
    pv = [{"kind": "pv", "peak_kw": 5}]
    tariff = {"currency": "EUR", "buy_price_per_mwh": 250, "sell_price_per_mwh": 60}
    return Portfolio.model_validate(
        {
            "community": name,
            "timezone": "Europe/Vienna",
            "location": {"latitude": 48.2, "longitude": 16.4},
            "tariff": {"kind": "time_of_use"} | tariff,
            "members": [{"id": "member"}],
            "sections": [{"id": section} for section in dict.fromkeys(sections)],
            "sites": [
                {"id": f"{name}-{index}", "member": "member", "section": section, "assets": pv}
                for index, section in enumerate(sections)
            ],
        }
    )


def _forecaster(portfolio: Portfolio, trainer: Trainer) -> CommunityForecaster:
    forecaster = CommunityForecaster(Fleet(portfolio), MemoryStore(), Settings(), trainer, _NOW)
    start, hours = _NOW - DAY * _DAYS, (_DAYS + 3) * 24
    homes = SyntheticHomes(portfolio).power_kw(start, HOUR * hours // SLOT)
    past = (_NOW + HOUR - start) // SLOT
    nothing = np.zeros(past)
    for site, load_kw, pv_kw in zip(portfolio.sites, *homes, strict=True):
        runs = [
            MeterRun(start, site.id, LOAD_METER, MEASURED, load_kw[:past] * SLOT_HOURS, nothing),
            MeterRun(start, site.id, "pv", MEASURED, nothing, pv_kw[:past] * SLOT_HOURS),
        ]
        forecaster.history.add(runs, _NOW)
    random = np.random.default_rng(0)
    weather = random.uniform(5, 25, (len(VARIABLES), hours))
    sunshine = 200 * homes[1].mean(axis=0).reshape(hours, -1).mean(axis=1)
    weather[VARIABLES.index("irradiance_w_per_m2")] = sunshine * random.uniform(0.7, 1.3, hours)
    numbers = (start - EPOCH) // HOUR + np.arange(hours)
    forecaster.surroundings.weather.add(EVERYWHERE, numbers, (numbers - 48) * 3600.0, weather)
    return forecaster


def _issue(forecaster: CommunityForecaster, now: datetime) -> Forecast:
    forecast = forecaster.issue(now, [])
    assert forecast is not None
    codec(Forecast).encode(forecast)
    return forecast


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sites", type=int, default=10_000)
    sites = parser.parse_args().sites
    seconds = defaultdict[str, float](float)
    for first in range(0, sites, MAX_SITES):
        portfolio = _portfolio(f"community-{first}", min(MAX_SITES, sites - first))
        with Trainer(in_background=True) as trainer:
            forecaster = _forecaster(portfolio, trainer)
            began, began_here = time.process_time(), time.thread_time()
            _issue(forecaster, _NOW)
            seconds["the first forecast, without models"] += time.thread_time() - began_here
            while not forecaster.adopt_models():
                time.sleep(0.1)
            here = time.thread_time() - began_here
            seconds["training, in the background"] += time.process_time() - began - here
        began = time.process_time()
        forecast = _issue(forecaster, _NOW + HOUR)
        seconds["each hour's forecast"] += time.process_time() - began
        if forecast.notes:
            raise SystemExit(f"a fallback was used, so the time means little: {forecast.notes}")
    print(f"{sites:,} synthetic sites with load and PV, {len(forecast.load_p50_kw[0])} hours ahead")
    for name, spent in seconds.items():
        print(f"  {name}: {spent:.1f} s of CPU")
    print(f"  peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10:,} MB")


if __name__ == "__main__":
    main()
