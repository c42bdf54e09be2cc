import json
from pathlib import Path

import pytest
from field_notes import records

SCHEMAS = Path(__file__).parents[2] / "schemas"


def fields():
    return {
        f"{record['name']}.{field['name']}": field
        for path in SCHEMAS.glob("*.avsc")
        for record in records(json.loads(path.read_text()))
        for field in record["fields"]
    }


def test_every_field_with_a_unit_says_what_it_means():
    """Give it an `Annotated` text with its sign, and run `make generate`."""
    assert [name for name, one in fields().items() if "unit" in one and "doc" not in one] == []


@pytest.mark.parametrize(
    ("name", "unit"),
    [
        ("Price.buy_price_per_mwh", "currency/MWh"),
        ("ReserveAward.capacity_price_per_mw", "currency/MW"),
        ("ReserveAward.awarded_mw", "MW"),
        ("Light.amount_kw", "kW"),
        ("BehaviourChange.daily_kwh_before", "kWh"),
        ("Terms.price_per_hour", "currency/h"),
        ("Losses.self_discharge_per_hour", "1/h"),
        ("Bill.amount", "currency"),
        ("Bill.missing_slots", None),
    ],
)
def test_a_unit_follows_from_the_name(name, unit):
    assert fields()[name].get("unit") == unit
