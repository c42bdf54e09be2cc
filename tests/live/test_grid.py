import json
import uuid
from datetime import UTC, datetime

import numpy as np
import pytest

from skerry_cli.demo.live_run import LiveRun
from skerry_cli.stack.addresses import free_addresses
from skerry_cli.stack.plant import running_plant
from skerry_domain.errors import SkerryError
from skerry_domain.reserve.capacity import Direction
from skerry_runtime.settings import Settings
from skerry_runtime.stubs.twin.v1 import twin_pb2
from skerry_twin.script import put_portfolio
from skerry_twin.tso import TsoHistory
from support.commands import eventually
from support.grids import chain, draw_at_kw
from support.plants import at, battery, portfolio, steady_script
from support.reserve import product

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("needs_kafka")]

GRID = {"limits": {"min_voltage_pu": 0.95}}


def test_a_loaded_network_brings_a_light_that_the_battery_follows(shell):
    # Its wear is too dear for it to move of its own accord.
    big = battery(capacity_kwh=90_000, max_charge_kw=900, max_discharge_kw=900, wear_per_mwh=900)
    community = portfolio({"node": "far", "assets": [big]}, grid=GRID)
    (shell.folder / "portfolio.yaml").write_text(community.model_dump_json(exclude_unset=True))
    (shell.folder / "net.json").write_text(chain(load=[{"bus": 2, "p_mw": 1.5}]))

    def ask(*arguments):
        return json.loads(shell.run(*arguments, "--json").stdout)

    def is_relieved():
        return 0.953 <= ask("grid", "show").get("min_voltage_pu", 0) <= 0.956

    port = free_addresses(community, None).console
    with shell.start("up", "--port", port, "--json", SKERRY_CYCLE_SECONDS="5") as process:
        process.stdout.readline()
        eventually(lambda: "skerry grid load" in ask("grid", "show")["error"])
        assert ask("grid", "load", "net.json")["nodes"] == 3
        eventually(is_relieved, 180)
        lights = ask("light", "list", "feeder")["lights"]
        # A forecast may have come since the plan took the light in, and have turned it yellow.
        assert lights[0]["derived"] and lights[0]["colour"] in ("red_up", "yellow_up")
        limit_kw = draw_at_kw(0.954, 16) - 1500
        assert lights[0]["slots"][0]["limit_kw"] == pytest.approx(limit_kw, abs=30)
        now = datetime.now(UTC).isoformat()
        (shell.folder / "now.csv").write_text(f"time,element,voltage_pu\n{now},far,0.964\n")
        error = ask("grid", "compare", "now.csv")["errors"][0]["mean_error"]
        assert error == pytest.approx(-0.01, abs=0.002)
        [twin] = [one for one in shell.strays() if one.cmdline()[-1] == "twin"]
        twin.kill()
        eventually(is_relieved, 180)
    logs = (shell.folder / ".skerry" / "logs").iterdir()
    assert [line for log in logs for line in log.read_text().split("\n") if '"ERROR"' in line] == []


def test_the_twin_serves_a_portfolio_of_real_devices(tmp_path):
    # Without vess no box starts, so nothing calls this address.
    community = portfolio({"node": "far", "meter": {"host": "127.0.0.1"}}, grid=GRID)
    settings, services = Settings(data_dir=tmp_path), ("aai", "ingest", "twin")
    with running_plant(community, settings, None, print, services=services) as plant:
        put_portfolio(operator := plant.client("operator"), community)

        def load():
            request = twin_pb2.PutNetworkRequest(community="test", network_json=chain())
            try:
                return operator.call(request, twin_pb2.PutNetworkResponse)
            except SkerryError:
                return None

        assert eventually(load).sites == 1


def test_the_twin_holds_back_an_activation_that_would_break_a_limit(kafka_bootstrap, tmp_path):
    large = battery(capacity_kwh=90_000, max_charge_kw=3000, max_discharge_kw=1, wear_per_mwh=900)
    selling = {"products": [product("down")], "backup": "none"}
    community = portfolio({"node": "far", "assets": [large]}, grid=GRID, reserve=selling)
    network = twin_pb2.PutNetworkRequest(community="test", network_json=chain())
    calls = TsoHistory(
        at(4),
        {Direction.UP: np.zeros(1), Direction.DOWN: np.full(1, 50.0)},
        dict.fromkeys(Direction, np.full(1, -100.0)),
    )
    script = steady_script(community, at(3.5), at(4.25), network=network, tso=calls)
    settings = Settings(
        namespace=f"test_{uuid.uuid4().hex[:8]}",
        kafka_bootstrap=kafka_bootstrap,
        cycle_seconds=900,
        forecast_effort="light",
        stepped_clock_start=script.start,
        data_dir=tmp_path,
    )
    with running_plant(community, settings, None, print, script.homes) as plant:
        run = LiveRun(plant, script)
        run.load()
        reserve = run.play(lambda _: None).outcome.reserve
        assert "unchecked" not in (tmp_path / "logs" / "bsp.log").read_text()
    # At 0.954 pu, the limit with its margin, 16 Ω carry 0.954 x 0.046 x (20 kV)² / 16 = 1,097 kW.
    assert reserve.ordered_kwh == 750
    assert reserve.delivered_kwh == pytest.approx(1097 / 4, rel=0.01)
