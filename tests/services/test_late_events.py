"""An event that comes after a later one, as when it is replayed, must not undo it."""

from importlib import import_module

import numpy as np
import pytest

from skerry_domain.readings import Reading
from skerry_runtime.events import Position, Price, Prices, day_key
from skerry_runtime.process.in_process import InProcessSystem
from skerry_runtime.settings import Settings
from skerry_runtime.stores.issue_times import current_readings
from skerry_runtime.stores.store import MemoryStore
from skerry_runtime.stores.tables import PRICES
from support.plants import at


def store_after(service, *events):
    system, stores = InProcessSystem(Settings.model_construct(), at(9)), []

    def build(context):
        stores.append(context.store)
        return import_module(f"skerry_{service}.service").build(context)

    system.add(build)
    for event in events:
        system.publish(event)
    system.settle()
    return stores[0]


@pytest.mark.parametrize("service", ["forecast", "scheduler", "settlement", "vess"])
def test_old_prices_fill_only_what_no_later_ones_have(service):
    later = Prices("test", at(2), [Price(at(12), 200, 0, "EUR")])
    earlier = Prices("test", at(1), [Price(at(hour), 100, 0, "EUR") for hour in (12, 13)])
    kept = store_after(service, later, earlier).select(PRICES, "test", at(0), at(24))
    assert [price.buy_price_per_mwh for price in kept] == [200, 100]


def test_the_scheduler_keeps_the_later_position():
    day = at(0).date()
    positions = [Position("test", at(hour), day, at(0), np.full(96, hour)) for hour in (2, 1)]
    kept = store_after("scheduler", *positions).get(Position, day_key("test", day))
    assert kept.energy_kwh[0] == 2


def test_a_corrected_reading_outdates_only_its_own_sites():
    store = MemoryStore()
    first, second = (Reading(at(0), site, "grid", 1, 0, "measured") for site in "ab")
    assert current_readings(store, "test", [first], at(2)) == [first]
    assert current_readings(store, "test", [first, second], at(1)) == [second]
