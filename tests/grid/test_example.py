import json
from pathlib import Path

import pytest

YEAR = Path(__file__).parents[2] / "examples" / "cigre" / "year.yaml"


@pytest.mark.slow
@pytest.mark.parametrize("day", ["2024-01-01", "2024-09-15"])
def test_the_hybrid_passes_the_audit_that_market_only_fails(shell, day):
    figures = json.loads(shell.run("simulate", YEAR, "--start", day, "--days", 5, "--json").stdout)
    no_vpp, market, hybrid = figures["ways"].values()
    assert min(market["audit"]["added"], market["audit"]["removable"]) > 0
    assert (hybrid["audit"]["added"], hybrid["audit"]["removable"]) == (0, 0)
    assert hybrid["violations"] < no_vpp["violations"] / 10
    assert hybrid["reserve"]["delivered_kwh"] > 0
    assert "Highest voltage" in (shell.folder / figures["report"]).read_text()
