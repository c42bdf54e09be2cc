import json
import signal
from contextlib import contextmanager
from datetime import UTC, datetime

import pytest

from skerry_cli.connection import connect, open_community
from skerry_cli.portfolio_file import read_portfolio
from skerry_cli.stack.addresses import free_addresses
from skerry_domain.errors import SkerryError
from skerry_domain.slots import DAY, SLOT, floor_time
from skerry_runtime.calls.wire import meter_series
from skerry_runtime.stubs.ingest.v1 import ingest_pb2
from skerry_runtime.stubs.vess.v1 import vess_pb2
from support.commands import eventually

COMMUNITY = "my-community"


@contextmanager
def up(shell, *flags):
    port = free_addresses(read_portfolio(shell.folder / "portfolio.yaml"), None).console
    with shell.start("up", "--port", port, "--json", *flags, SKERRY_CYCLE_SECONDS="5") as process:
        assert json.loads(process.stdout.readline())["revision"] == 1
        yield connect(shell.folder / ".skerry", "operator", "").client
        process.send_signal(signal.SIGINT)
        process.communicate(timeout=120)
    assert (process.returncode, shell.strays()) == (0, [])
    logs = (shell.folder / ".skerry" / "logs").iterdir()
    assert [
        line for log in logs for line in log.read_text().splitlines() if '"ERROR"' in line
    ] == []


def reasons(client):
    try:
        fleet = client.call(
            vess_pb2.GetFleetRequest(community=COMMUNITY), vess_pb2.GetFleetResponse
        )
    except SkerryError:
        return set()
    return {site.reason for site in fleet.sites}


@pytest.mark.slow
@pytest.mark.usefixtures("needs_kafka")
def test_a_new_portfolio_runs_in_real_time_and_keeps_its_data(shell):
    shell.run("init")
    with (shell.folder / "portfolio.yaml").open("a") as file:
        file.write("billing: {taxes: [{id: VAT, percent: 20}]}\n")
        file.write("sharing: [{id: roof, plant: house-1, method: pro_rata}]\n")
    reading = meter_series(
        "house-1", "grid", floor_time(datetime.now(UTC) - DAY), [1], [0], "measured"
    )
    request = ingest_pb2.SubmitReadingsRequest(community=COMMUNITY, series=[reading])
    with up(shell) as client:
        eventually(lambda: "schedule" in reasons(client), 120)
        running = open_community(shell.folder / ".skerry", None).portfolio
        assert (running.billing.taxes[0].percent, running.sharing[0].id) == (20, "roof")
        assert client.call(request, ingest_pb2.SubmitReadingsResponse).stored == 1
        (shell.folder / "old.csv").write_text(
            "start,load_kwh\n2024-01-01T00:00Z,1.5\n2024-01-01T01:00Z,2.5\n"
        )
        imported = shell.run("import", "old.csv", "--site", "house-1", "--json")
        assert json.loads(imported.stdout)["readings_stored"] == 8
        ordered = shell.run("light", "set", "transformer", "red_up", "--kw", 2, "--json")
        assert json.loads(ordered.stdout)["lights"][0]["slots"][0]["ordered_kwh"] == 0.5
        eventually(lambda: reasons(client) == {"dso"})
        assert json.loads(shell.run("register", "portfolio.yaml", "--json").stdout)["revision"] == 1
        token = shell.run("token").stdout.strip()
    with up(shell) as client:
        assert client.call(request, ingest_pb2.SubmitReadingsResponse).unchanged == 1
        asked = ingest_pb2.GetPortfolioRequest(community=COMMUNITY)
        assert client._channels.call(asked, ingest_pb2.GetPortfolioResponse, token).revision == 1
        exported = shell.run(
            "export", "old.parquet", "--from", "2024-01-01", "--to", "2024-01-02", "--json"
        )
        assert json.loads(exported.stdout)["readings"] == 8
        [vess] = [process for process in shell.strays() if process.cmdline()[-1] == "vess"]
        vess.kill()
        eventually(lambda: not reasons(client))
        eventually(lambda: reasons(client) == {"dso"}, 120)
    refused = shell.run("up", "--no-simulation")
    assert refused.returncode == 2 and "holds synthetic readings" in refused.stderr


@pytest.mark.slow
@pytest.mark.usefixtures("needs_kafka")
def test_without_simulation_only_imported_readings_exist_also_after_a_restart(shell):
    shell.run("init")
    first = floor_time(datetime.now(UTC) - 2 * DAY)
    rows = "".join(f"{(first + SLOT * n).isoformat()},0.5\n" for n in range(3))
    (shell.folder / "own.csv").write_text(f"start,import_kwh\n{rows}")
    with up(shell, "--no-simulation"):
        assert shell.run("import", "own.csv", "--site", "house-1", "--one-way").returncode == 0
    with up(shell):
        done = shell.run("export", "all.parquet", "--from", "2020-01-01", "--all-members", "--json")
        assert json.loads(done.stdout)["readings"] == 3
        assert not list((shell.folder / ".skerry" / "logs").glob("edge*"))
