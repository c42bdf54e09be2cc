import json
from pathlib import Path

import numpy as np
import pytest
from pydantic import ValidationError

from skerry_cli.p2p.clearing import clear_file
from skerry_cli.p2p.study.optimum import central_optimum
from skerry_cli.p2p.study.street import Street
from skerry_cli.p2p.study.timetable import best_timetable, follow
from skerry_domain.assets import Battery
from skerry_domain.errors import BadInputError
from skerry_domain.fleet import Fleet
from support.plants import battery, portfolio

EXAMPLES = Path(__file__).parents[2] / "examples" / "p2p"
ORDER = {"id": "a", "side": "buy", "energy_kwh": 1, "price_per_mwh": 100}


def test_the_example_clears_as_worked_out_by_hand(shell):
    answer = json.loads(shell.run("p2p", "clear", EXAMPLES / "orders.json", "--json").stdout)
    assert [tuple(trade.values()) for trade in answer["trades"]] == [
        ("school-roof", "bakery", 2.5, 210),
        ("school-roof", "home-battery", 1, 130),
        ("barn-roof", "home-battery", 0.25, 130),
    ]
    assert (answer["traded_kwh"], answer["amount"]) == (3.75, 0.6875)
    assert [one["id"] for one in answer["unmatched"]] == ["barn-roof", "pump"]


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        ({}, "orders: is missing"),
        ({"pricing": "seller", "orders": []}, "pricing: should be 'buyer' or 'uniform'"),
        ({"orders": [ORDER, ORDER]}, r"orders\[1\].id: 'a' is used twice"),
        ({"orders": [ORDER | {"energy_kwh": 0}]}, r"orders\[0\].energy_kwh"),
        ({"orders": [ORDER | {"energy_kwh": True}]}, r"orders\[0\].energy_kwh"),
        ({"orders": [ORDER | {"price_per_mwh": float("nan")}]}, r"orders\[0\].price_per_mwh"),
        ({"orders": [ORDER | {"reputation": 80}]}, r"orders\[0\].reputation"),
    ],
    ids=range(7),
)
def test_a_bad_file_of_orders_names_the_place(tmp_path, content, fault):
    (path := tmp_path / "orders.json").write_text(json.dumps(content))
    with pytest.raises(BadInputError, match=f"orders.json, {fault}"):
        clear_file(path)


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"p2p": {"sites": ["z"]}}, "'z' is not in sites"),
        ({"p2p": {"brokered": ["a", "a"]}}, "listed twice"),
        ({"p2p": {"sites": ["b"], "brokered": ["a"]}}, "not in p2p.sites"),
        ({"p2p": {"brokered": ["b"]}}, "must have one battery"),
        ({"p2p": {"brokered": ["a"]}, "planning": {"level": "pool"}}, "cannot leave its pool"),
    ],
    ids=range(5),
)
def test_terms_that_do_not_fit_the_portfolio_are_refused(changes, fault):
    with pytest.raises(ValidationError, match=fault):
        portfolio([battery()], [], **changes)


def test_the_timetable_and_the_optimum_of_a_day_worked_out_by_hand():
    """Two homes use 1 kW from 16:00, when buying goes from 100 to 400. One has 16 kWh, empty."""
    hours, spec = np.arange(96) // 4, battery(capacity_kwh=16)
    load_kw = np.array([hours >= 16] * 2, dtype=float)
    prices = np.array([np.where(hours >= 16, 400.0, 100), np.zeros(96)])
    street = Street(load_kw, 0 * load_kw, hours, prices, np.array([1, 0], bool), Battery(**spec), 0)
    fleet = Fleet(portfolio([spec], []))
    assert follow(street, best_timetable(street)).cost(fleet, prices) == pytest.approx(0.8 + 3.2)
    assert central_optimum(street).cost(fleet, prices) == pytest.approx(1.6)


@pytest.mark.slow
def test_in_the_study_the_ebroker_lies_between_the_timetable_and_the_optimum(shell):
    done = shell.run("p2p", "study", EXAMPLES / "street.yaml", "--json")
    cost = {name: way["cost"] for name, way in json.loads(done.stdout)["ways"].items()}
    assert cost["at_rest"] > cost["timetable"] > cost["ebroker"] > cost["central_optimum"]
    assert cost["central_plan"] > cost["central_optimum"]
