"""Time to split one request over 10,000 batteries at 5,000 sites, and to offer them as one pool."""

import time
from datetime import UTC, datetime

import numpy as np

from skerry_cli.scenarios.communities import TIME_OF_USE, community
from skerry_cli.scenarios.model import Scenario
from skerry_domain.fleet import Fleet
from skerry_runtime.events import FlexibilityRequest
from skerry_vess.pooling import Members, Pool
from skerry_vess.splitting import Situation, Split

SITES, SLOTS = 5000, 96
NOW = datetime(2025, 1, 1, tzinfo=UTC)


def timed(job, repeats):
    seconds = []
    for _ in range(repeats):
        began = time.perf_counter()
        result = job()
        seconds.append(time.perf_counter() - began)
    return result, f"median {np.median(seconds) * 1000:.1f} ms, worst {max(seconds) * 1000:.1f} ms"


def main():
    homes = community("bench", Scenario(), "UTC", TIME_OF_USE, {str(n): 0 for n in range(SITES)})
    first = homes.sites[0].assets[0]
    pair = {"assets": (first, first.model_copy(update={"id": "second"})), "max_import_kw": 11}
    fleet = Fleet(homes.only(type(site)(**site.model_dump() | pair) for site in homes.sites))
    random, count = np.random.default_rng(0), len(fleet.storage_keys)
    energy_kwh, resting = random.uniform(0, 10, count), np.zeros(count)
    rest_kw, value = random.uniform(-3, 4, SITES), random.uniform(50, 400, count)
    request = FlexibilityRequest("dso", "feeder", NOW, None, -15_000)

    def split():
        possible_kw, nothing = fleet.possible_kw(energy_kwh, NOW, 0.25), np.zeros(SITES)
        expected = Situation(
            rest_kw, nothing, nothing - np.inf, (resting, resting), possible_kw, value
        )
        result = Split(fleet, expected)
        result.meet([request])
        return result

    result, took = timed(split, 200)
    print(f"split over {count:,} devices: {took}; {result.unmet_kw:.0f} kW unmet")

    power_kw = np.full((count, SLOTS), 5.0)
    members = Members(fleet.storages, energy_kwh, -power_kw, power_kw, 0 * power_kw)
    pool, took = timed(lambda: Pool(members), 5)
    power = (pool.storage.max_charge_kw[0] + pool.storage.max_discharge_kw[0]) / (10 * count)
    energy = pool.storage.max_energy_kwh[0] / (10 * count)
    print(f"offer at random charges: {took}; {power:.0%} of summed power, {energy:.0%} of capacity")


if __name__ == "__main__":
    main()
