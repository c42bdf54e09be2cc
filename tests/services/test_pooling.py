"""What a pool offers can be delivered. The test steps the devices with physics of its own."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from skerry_domain.storage import StorageSpecs
from skerry_vess.cost_curves import cost_curves
from skerry_vess.pooling import Members, Pool

SLOTS, HOURS, SLACK = 24, 0.25, 1e-6


def batteries(capacity, power, energy, **changes):
    count = len(capacity)
    values = {
        "capacity_kwh": capacity,
        "min_kwh": 0,
        "max_charge_kw": power,
        "max_discharge_kw": power,
        "charge_efficiency": 1,
        "discharge_efficiency": 1,
        "self_discharge_per_hour": 0,
        "wear_per_mwh": 0,
        "daily_use_kwh": 0,
    } | changes
    specs = StorageSpecs(**{name: np.ones(count) * value for name, value in values.items()})
    ones = np.ones((count, SLOTS))
    low, high = -specs.max_discharge_kw[:, None] * ones, specs.max_charge_kw[:, None] * ones
    return Members(specs, np.array(energy, dtype=float), low, high, 0 * ones)


def random_members(random, heaters):
    count = random.integers(1, 8)
    capacity = random.uniform(2, 20, count)
    some = random.random((5, count)) < random.random((5, 1))
    members = batteries(
        capacity,
        random.uniform(1, 8, count),
        capacity * np.clip(random.uniform(-0.3, 1.3, count), 0, 1),
        min_kwh=some[0] * capacity * 0.1,
        max_discharge_kw=0 if heaters else random.uniform(1, 8, count),
        charge_efficiency=1 if heaters else random.uniform(0.8, 1, count),
        discharge_efficiency=1 if heaters else random.uniform(0.8, 1, count),
        self_discharge_per_hour=some[1] * random.uniform(0, 0.03, count),
        wear_per_mwh=some[2] * random.uniform(0, 80, count),
    )
    # Connections take some of the power away at times.
    members.low_kw[some[3]] *= random.random((some[3].sum(), SLOTS))
    members.high_kw[some[4]] *= random.uniform(0.3, 1, (some[4].sum(), SLOTS))
    if heaters:
        members.usage_kw[:] = members.high_kw * random.uniform(0, 0.6, (count, SLOTS))
    return members


def check_delivery(members, power_kw):
    specs, energy = members.specs, members.energy_kwh.copy()
    assert (members.low_kw - SLACK <= power_kw).all() and (
        power_kw <= members.high_kw + SLACK
    ).all()
    for power, usage in zip(power_kw.T, members.usage_kw.T, strict=True):
        stored = np.where(
            power > 0, power * specs.charge_efficiency, power / specs.discharge_efficiency
        )
        energy = energy * (1 - specs.self_discharge_per_hour) ** HOURS + (stored - usage) * HOURS
        assert (energy <= specs.capacity_kwh + SLACK).all()
        # One that starts under its floor may be so still, but never discharges there.
        is_low = energy < specs.min_kwh - SLACK
        assert (members.energy_kwh[is_low] < specs.min_kwh[is_low]).all() and (
            power[is_low] >= 0
        ).all()


@settings(max_examples=300)
@given(st.integers(0, 10**6), st.booleans())
def test_every_series_inside_an_offer_is_delivered(seed, heaters):
    random = np.random.default_rng(seed)
    members = random_members(random, heaters)
    pool, prices = Pool(members), random.uniform(-50, 400, SLOTS)
    # Flat out one way and then the other presses on every limit.
    turns = np.repeat(random.choice([-1e3, 0, 1e3], SLOTS), random.integers(1, 9))[:SLOTS]
    for wanted_kw in (turns, random.normal(0, 6, SLOTS)):
        offered_kw = pool.storage.deliverable_kw(wanted_kw)
        for power_kw in (pool.split_by_size(offered_kw), pool.split(offered_kw, prices)):
            assert power_kw.sum(axis=0) == pytest.approx(
                pool.storage.base_kw + offered_kw, abs=1e-5
            )
            check_delivery(members, power_kw)


@pytest.mark.parametrize(("charge", "down_kw", "up_kw"), [(0.5, 15, 15), (0.01, 1.2, 15)])
def test_like_batteries_offer_all_that_they_have(charge, down_kw, up_kw):
    storage = Pool(batteries([10, 20], [5, 10], [10 * charge, 20 * charge])).storage
    assert (storage.energy_kwh, storage.max_energy_kwh[0]) == pytest.approx((30 * charge, 30))
    first_kw = [storage.deliverable_kw(np.array([way * 99.0]))[0] for way in (-1, 1)]
    assert first_kw == pytest.approx([-down_kw, up_kw])


def test_an_empty_battery_does_not_lend_its_power_to_a_full_one():
    # Summed limits would promise 10 kW for an hour.
    storage = Pool(batteries([10, 10], [5, 5], [10, 0])).storage
    assert storage.deliverable_kw(np.full(4, -10.0)) == pytest.approx([-5] * 4)


def test_the_cheaper_battery_goes_first_unless_the_dearer_is_needed_with_it_later():
    pool = Pool(batteries([5, 5], [5, 5], [5, 5], wear_per_mwh=np.array([10, 50])))
    prices, gently, then_hard = np.full(SLOTS, 100), np.zeros(SLOTS), np.zeros(SLOTS)
    gently[:4] = then_hard[:4] = -5
    then_hard[4:6] = -10
    assert pool.split(gently, prices)[:, 0] == pytest.approx([-5, 0])
    assert pool.split(then_hard, prices)[:, 0] == pytest.approx([-2.5, -2.5])


def test_cost_curves_worked_out_by_hand():
    room_kw = np.array([[[2.0], [5], [3]], [[4], [4], [2]]])
    cost = np.array([[[10.0], [30], [90]], [[1], [1], [6]]])
    curves = cost_curves(room_kw, cost, np.array([[10.0], [10]]))
    # The dearest band is 1 kW at 30 and 3 kW at 90. The middle is 2 kW at 10 and 2 kW at 1.
    assert curves.v1_cost_per_mwh[:, 0] == pytest.approx([75, 30, 5.5, 1, 3.5])
    assert curves.v2_power_kw[:, 0] == pytest.approx([-10, -7, -2, 0, 8, 10])
    assert curves.v2_cost_per_mwh[:, 0] == pytest.approx([90, 30, 10, 1, 6])
