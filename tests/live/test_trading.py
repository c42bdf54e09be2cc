"""A generator's block from its bid to its Modbus registers, and the commands that settle it."""

import json
from dataclasses import replace

import numpy as np
import pytest

from skerry_cli.demo.day import stepped_plant
from skerry_cli.demo.live_run import LiveRun
from skerry_cli.progress import progress
from skerry_cli.stack.conductor import Conductor
from skerry_domain.slots import slot_starts
from skerry_twin.script import MarketPrices
from support.plants import at, steady_script
from support.trading import DIESEL, WIND, plant


@pytest.mark.slow
@pytest.mark.usefixtures("needs_kafka")
def test_a_block_is_run_and_settled_with_prices_and_positions_from_files(shell):
    rules = [{"kind": "dual", "period_minutes": 60}]
    community = plant(
        [WIND],
        [DIESEL],
        {"supplier": "north"},
        imbalance={"rules": rules, "suppliers": [{"id": "north"}]},
    )
    nights = np.tile(np.repeat(np.where(np.arange(24) < 4, 400.0, 100.0), 4), 12)
    script = steady_script(community, at(10), at(25), load_kw=[0, 0, 40], pv_kw=[500, 0, 0])
    script = replace(script, prices=MarketPrices(at(-7 * 24), np.array([nights] * 2)))
    (shell.folder / "smp.csv").write_text(
        "start,price (EUR/MWh)\n2025-03-04T00:00Z,450\n2025-03-04T01:00Z,350\n"
    )
    (shell.folder / "north.csv").write_text(
        "start,net_kwh\n2025-03-04T00:00Z,30\n2025-03-04T01:00Z,30\n"
    )
    with progress() as steps, stepped_plant(script, None, steps) as live:
        run = LiveRun(live, script)
        run.load()
        for now in slot_starts(script.start, at(25.25)):
            devices = {device.asset: device for device in run.step(now)}
            assert devices["generator"].w_set == (600_000 if now >= at(24) else 0)

        def imbalance(*words):
            result = shell.run("imbalance", *words, "--data-dir", live.folder, "--json")
            return json.loads(result.stdout)

        assert imbalance("prices", "smp.csv")["stored"] == 8
        assert imbalance("prices", "smp.csv")["stored"] == 0
        assert imbalance("position", "north", "north.csv")["stored"] == 8
        assert "no supplier" in imbalance("position", "south", "north.csv")["error"]
        own, north = imbalance("show", "--from", "2025-03-04")["groups"]
        table = shell.run("imbalance", "show", "--from", "2025-03-04", "--data-dir", live.folder)
        assert Conductor(live).dead_letters() == 0
    assert (own["settled_periods"], float(own["total"]["position_kwh"])) == (1, -1100)
    assert float(own["total"]["metered_kwh"]) == pytest.approx(-1100, abs=0.01)
    # 10 kWh short, at 450.
    assert north["total"]["amount"] == "4.50"
    assert "Balance group north: 1 periods settled" in table.stdout
    print(table.stdout)
