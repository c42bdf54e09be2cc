"""The best sizes, against hand calculations and a separately written LP."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from skerry_cli.planning.sizing.community import read_community
from skerry_cli.planning.sizing.offers import offers_of
from skerry_cli.planning.sizing.study import SizingStudy
from skerry_cli.readers.hints import Hints
from skerry_twin.studies.sizing.front import best_designs, surcharges
from skerry_twin.studies.sizing.problem import BATTERY, HYDROGEN, PV, Offers, Year
from support.commands import shared_file
from support.sizing_lp import least_cost

PRICES = np.array([1200, 400, 600, 5, 800.0])


def random_case(seed, sites, hydrogen, days=4):
    rng, slots = np.random.default_rng(seed), 96 * days
    hour = np.arange(slots) / 4 % 24
    sun = np.maximum(np.sin((hour - 6) * np.pi / 12), 0) * np.repeat(
        rng.permutation(np.linspace(0.05, 0.9, days)), 96
    )
    buy = np.repeat(rng.uniform(100, 900 if hydrogen else 500, slots // 8), 8) * (1 + hydrogen)
    standing_kwh = rng.choice([0, 3.0], sites)
    year = Year(
        load_kw=rng.uniform(0.1, 2, (sites, slots)),
        pv_kw=np.outer(rng.choice([0, 2], sites), sun),
        new_pv_share=sun,
        buy_per_mwh=buy,
        sell_per_mwh=np.minimum(rng.uniform(-20, 90, slots), buy),
        co2_kg_per_mwh=np.repeat(rng.uniform(100, 600, slots // 4), 4),
        connection_kw=np.array(
            [rng.choice([2.5, np.inf], sites), rng.choice([0, 1.5, np.inf], sites)]
        ),
        battery_kwh=standing_kwh,
        battery_kw=standing_kwh / 3,
        to_year=365 / days,
    )
    most = np.tile([12, 8, *np.array([5, 200, 3]) * hydrogen], (sites, 1)).astype(float)
    budget = rng.choice([np.inf, 8000 * sites * (1 + hydrogen)])
    return year, Offers(PRICES, PRICES * 0.08, most, budget, 0.5, 0.95, 0.92, 10, 0.65, 0.55)


def cheapest(year, offers):
    return next(best_designs(year, offers, [0 * year.buy_per_mwh]))


def test_a_battery_covers_the_dear_hours_and_no_more():
    # 1 kW is used for 4 dear hours a day. A kWh then earns 0.3 x 365 a year, and costs 50.
    buy = np.tile(np.repeat([100, 400.0], [80, 16]), 5)
    nothing = np.zeros(1)
    year = Year(
        np.ones((1, 480)),
        np.zeros((1, 480)),
        0 * buy,
        buy,
        0 * buy,
        buy,
        np.full((2, 1), np.inf),
        nothing,
        nothing,
        73,
    )
    offers = Offers(PRICES, PRICES / 8, np.array([[0, 50, 0, 0, 0.0]]), np.inf, 1, 1, 1, 0)
    design = cheapest(year, offers)
    assert design.sizes[0, BATTERY] == pytest.approx(4, abs=0.01)
    assert design.cost == pytest.approx(24 * 0.1 * 365 + 4 * 50, abs=0.5)
    assert cheapest(year, replace(offers, budget=1000)).sizes[0, BATTERY] == pytest.approx(
        2.5, abs=0.002
    )
    assert not cheapest(year, replace(offers, cost_per_year=PRICES / 3)).sizes.any()


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("sites", "hydrogen"), [(3, False), (1, True)])
def test_the_optimum_is_that_of_a_separate_lp(seed, sites, hydrogen):
    year, offers = random_case(seed, sites, hydrogen)
    design, (cost, sizes) = cheapest(year, offers), least_cost(year, offers)
    assert design.cost == pytest.approx(cost, abs=5e-4 * max(abs(cost), 500))
    assert design.gap < 1e-3
    assert offers.investment(design.sizes) <= offers.budget and (design.sizes <= offers.most).all()
    assert design.sizes[:, PV].sum() == pytest.approx(sizes[:, PV].sum(), rel=0.1)
    assert design.sizes[:, HYDROGEN].all() == sizes[:, HYDROGEN].all() == hydrogen


def test_the_front_trades_cost_for_co2_and_ends_at_the_least_there_is():
    year, offers = random_case(1, 2, hydrogen=False)
    offers = replace(offers, budget=15_000)
    front = list(best_designs(year, offers, surcharges(year, year.co2_kg_per_mwh, 4)))
    assert (np.diff([one.cost for one in front]) > -0.5).all()
    assert (np.diff([one.co2_kg for one in front]) < 0.5).all()
    only_co2 = replace(year, buy_per_mwh=year.co2_kg_per_mwh, sell_per_mwh=0 * year.buy_per_mwh)
    least_kg = least_cost(only_co2, replace(offers, cost_per_year=0 * PRICES, wear_per_mwh=0))[0]
    assert front[-1].co2_kg == pytest.approx(least_kg, rel=2e-3)
    assert front[0].co2_kg > 1.02 * least_kg


def test_the_bound_stays_tight_over_a_whole_year():
    year, offers = random_case(2, 1, hydrogen=False, days=365)
    year = replace(
        year, connection_kw=np.full((2, 1), np.inf), buy_per_mwh=year.buy_per_mwh.round(-2)
    )
    assert cheapest(year, replace(offers, most=offers.most * 4)).gap < 2e-4


def test_at_negative_prices_the_gap_covers_the_distance_to_the_lp():
    year, offers = random_case(3, 2, hydrogen=False)
    year = replace(year, buy_per_mwh=year.buy_per_mwh - 200, sell_per_mwh=year.buy_per_mwh - 230)
    design, cost = cheapest(year, offers), least_cost(year, offers)[0]
    # The LP may charge and discharge at once, and so can cost less than any real plan.
    assert cost - 0.01 <= design.cost <= cost + design.gap * abs(design.cost) + 0.5
    assert design.gap < 0.05


@pytest.mark.slow
def test_twelve_real_homes_over_a_full_year_against_the_lp():
    readings = shared_file("community/twelve_homes_2019.csv.gz")
    study = SizingStudy(readings=readings, metering="shared", budget=60_000, max_export_kw=40)
    community = read_community(study, Path("study"), Hints(), Hints())
    offers = offers_of(study, community, Path("study"))[0]
    design, (cost, sizes) = cheapest(community.year, offers), least_cost(community.year, offers)
    assert design.cost == pytest.approx(cost, rel=2e-4)
    assert design.sizes == pytest.approx(sizes, rel=0.03)
