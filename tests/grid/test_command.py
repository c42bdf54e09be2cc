import json

import pytest
from typer.testing import CliRunner

from skerry_cli.main import app
from skerry_domain.errors import BadInputError
from support.grids import chain, voltage_pu


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "net.json").write_text(chain(load=[{"bus": 2, "p_mw": 1}]))

    def grid(*arguments, table=None):
        if table:
            (tmp_path / "table.csv").write_text(table)
        results = [
            CliRunner().invoke(app, ["grid", *arguments, *more], catch_exceptions=False)
            for more in ([], ["--json"])
        ]
        assert [result.exit_code for result in results] == [0, 0]
        return json.loads(results[1].stdout)

    return grid


def test_violations_follow_the_limits_that_are_given(run):
    assert run("check", "net.json")["violations"] == []
    found = run("check", "net.json", "--min-voltage-pu", "0.97", "--max-loading-percent", "3")
    assert [(one["kind"], one["element"]) for one in found["violations"]] == [
        ("undervoltage", "far"),
        ("overload", "0-1"),
        ("overload", "1-2"),
    ]


def test_an_island_is_a_violation_and_the_rest_is_solved(run):
    found = run("check", "net.json", "--open", "line[1]", "--sensitivity", "near")
    assert found["violations"] == [{"kind": "island", "element": "far", "value": 1000, "limit": 0}]
    assert [node["voltage_pu"] for node in found["nodes"]] == [1, 1, None]


def test_a_series_replaces_its_nodes_loads_and_leaves_out_what_is_missing(run):
    table = """time;element;draw_kw
2025-01-01T00:00Z;far;500,5
2025-01-01T00:15Z;far;3000
2025-01-01T00:30Z;far;
2025-01-01T00:45Z;far;9000
"""
    found = run("check", "net.json", "--series", "table.csv", table=table)
    assert found["min_voltage_pu"] == pytest.approx(voltage_pu(3000, 16), abs=1e-5)
    assert found["steps_with_violations"] == 1
    assert found["incomplete"] == ["2025-01-01T00:30:00+00:00"]
    assert found["not_converged"] == ["2025-01-01T00:45:00+00:00"]


def test_the_error_against_measurements(run):
    table = f"""time,element,draw_kw,voltage_pu
2025-01-01T00:00Z,far,1000,{voltage_pu(1000, 16) + 0.003}
2025-01-01T00:15Z,far,2000,{voltage_pu(2000, 16) - 0.004}
"""
    whole, _ = run("compare", "table.csv", "--network", "net.json", table=table)["errors"]
    figures = [whole[f"{name}_error"] for name in ("mean", "root_mean_square", "largest")]
    assert figures == pytest.approx([0.0005, (25e-6 / 2) ** 0.5, 0.004], abs=1e-6)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("2025-01-01,faar,1", "line 2: .*did you mean 'far'"),
        ("2025-01-01,far,1,02", "line 2: has a value in a column without a name"),
        ("2025-01-01,far,20400", "line 2: voltage_pu 20400 is no share"),
        ("2025-01-01,far,1\n2025-01-01,far,1.1", "line 3: 'far' already has another"),
        ("2025-01-01,far,1\n2025-01-01T01:00Z,far,1", "line 3: either every time has an offset"),
        ("01/02/2025,far,1", "line 2: '01/02/2025' is no time"),
    ],
)
def test_a_bad_table_is_refused_with_its_line(run, rows, cause):
    with pytest.raises(BadInputError, match=f"table.csv, {cause}"):
        run(
            "compare",
            "table.csv",
            "--network",
            "net.json",
            table=f"time,element,voltage_pu\n{rows}",
        )
