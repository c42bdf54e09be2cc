import json
import uuid

import pytest

from skerry_cli.demo.live_run import LiveRun
from skerry_cli.stack.plant import running_plant
from skerry_runtime.settings import Settings
from support.plants import at, battery, portfolio, steady_script

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("needs_kafka")]


def test_a_dso_orders_each_service_and_the_members_are_paid(kafka_bootstrap, shell):
    terms = {"section": "feeder", "price_per_hour": 8, "penalty_per_mwh": 2000, "members_share": 1}
    services = "peak_shaving", "backup", "ramp_reduction"
    load = {"kind": "controllable_load", "base_kw": 0.5, "utility_per_mwh": [310, 90]}
    community = portfolio(
        [battery(kind="shared_battery", wear_per_mwh=300)],
        [load],
        joint_dispatch={"prices": {"discharged_per_mwh": 150}},
        dso_services=[terms | {"service": service} for service in services],
        kpis={"grid_co2_kg_per_mwh": 500},
    )
    script = steady_script(community, at(22.5), at(24), load_kw=[0, 2])
    settings = Settings(
        namespace=f"test_{uuid.uuid4().hex[:8]}",
        kafka_bootstrap=kafka_bootstrap,
        cycle_seconds=900,
        forecast_effort="light",
        stepped_clock_start=script.start,
        data_dir=shell.folder / ".skerry",
    )

    def ask(*arguments):
        return json.loads(shell.run(*arguments, "--json").stdout)

    def order(now):
        if now == script.start:
            for service, hour, limit in zip(
                services, (23, 23.25, 23.5), (1, None, 0.5), strict=True
            ):
                span = "--start", at(hour).isoformat(), "--minutes", 15
                kw = ("--kw", limit) if limit else ()
                assert "orders" in ask("community", "order", "feeder", service, *span, *kw)

    with running_plant(community, settings, None, print, script.homes) as plant:
        run = LiveRun(plant, script)
        run.load()
        live = run.play(order)
        listed = shell.run("community", "list", "feeder")
        refused = shell.run("community", "order", "feeder", "backup", "--kw", 1)
        day = "--from", "2025-03-03", "--to", "2025-03-03"
        kpis = {one["name"]: one for one in ask("kpi", *day, "--report", "kpi.html")["kpis"]}
        shown = shell.run("kpi", *day, "--baseline-from", "2025-03-02")
    draw_kw = live.outcome.flows.draw_kw
    assert draw_kw[2] <= 1.01 and abs(draw_kw[3]) < 0.05 and draw_kw[4] <= 0.55 and draw_kw[5] > 2
    assert listed.stdout.count("delivered; payment 2.00, penalty 0.00 EUR") == 3
    assert (refused.returncode, live.dead_letters) == (2, 0)
    shares = [
        float(line.amount)
        for bill in live.outcome.bills
        for line in bill.lines
        if line.kind == "dso_service_share"
    ]
    assert sum(shares) == pytest.approx(-6)
    assert kpis["storage_efficiency"]["baseline"] is None
    # The history has 2 kW until 22:30, and the battery loses nothing but wears.
    assert kpis["co2"]["value"] == pytest.approx(0.5 * (45 + draw_kw.sum() / 4), abs=0.01)
    assert kpis["flexibility_cost"]["value"] == pytest.approx(0.3, abs=0.001)
    assert "Self-sufficiency" in (shell.folder / "kpi.html").read_text()
    assert "Baseline: 93.8% of the sites' quarter-hours lack a reading" in shown.stdout
