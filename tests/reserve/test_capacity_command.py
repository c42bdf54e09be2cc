import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from skerry_cli.market.reserve_pool_file import Pool
from skerry_domain.errors import BadInputError
from skerry_domain.reserve.capacity import Direction
from skerry_runtime.yaml_files import parse_yaml

EXAMPLE = Path(__file__).parents[2] / "examples" / "reserve" / "pool.yaml"


def test_the_example_by_hand(shell):
    result = json.loads(shell.run("reserve", "capacity", EXAMPLE, "--json").stdout)
    # Up at first: hydro 1, battery 2 and boiler 1, without the CHP and the turbine.
    # Down at noon: the hydro's 2.5 and the turbine are backup, and the light bars the CHP.
    assert result["up"][0] == {
        "capacity_mw": 4,
        "firm_mw": 4,
        "worst_interval": 0,
        "backup_mw": 8.5,
    }
    assert [(one["firm_mw"], one["worst_interval"]) for one in result["down"]] == [(4.5, 2), (4, 3)]
    assert (result["up_mw"], result["down_mw"]) == (4, 4)


@pytest.mark.parametrize(
    ("unit", "cause"),
    [
        ("up_mw: [1, 2]", r"line 4: units\[1\].up_mw: has 2 values"),
        ("up_mw: [1, -2, 3]", r"units\[1\].up_mw\[1\]: should be greater"),
        ("up_mw: 1, lights: amber", "should be 'green'"),
        ("draw_mw: 1", "a control range is"),
        ("draw_mw: 1, min_draw_mw: 2, max_draw_mw: 1", "is above max_draw_mw"),
        ("max_activations: 1", "give up_mw"),
    ],
)
def test_a_wrong_unit_is_named(unit, cause):
    text = f"step_minutes: 15\nunits:\n- {{id: a, up_mw: [1, 1, 1]}}\n- {{id: b, {unit}}}"
    with pytest.raises(BadInputError, match=cause):
        parse_yaml(text, Path("pool.yaml"), Pool)


tenths = st.lists(st.integers(0, 40), min_size=3, max_size=3)


@given(st.lists(st.tuples(st.booleans(), tenths), min_size=1, max_size=6))
def test_it_is_the_most_that_outlasts_any_failure_inside_and_any_outside(units):
    listed = [
        {"id": str(n), "in_managed_grid": inside, "up_mw": [one / 10 for one in values]}
        for n, (inside, values) in enumerate(units)
    ]
    groups = (
        [n for n, unit in enumerate(units) if unit[0] is side] or [None] for side in (True, False)
    )
    inside, outside = groups
    left = min(
        sum(values[at] for n, (_, values) in enumerate(units) if n not in (first, second))
        for first in inside
        for second in outside
        for at in range(3)
    )
    assert Pool(step_minutes=15, units=listed).tradeable(Direction.UP)[0].capacity_mw == left // 10
