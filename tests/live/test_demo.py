import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from support.commands import eventually, shared_file

ROOT = Path(__file__).parents[2]


def check_day(shell, result, broker, homes):
    assert result.returncode == 0, result.stderr
    figures = json.loads(result.stdout)
    assert (figures["broker"], figures["dead_letters"]) == (broker, 0)
    assert figures["readings_sent"] == figures["readings_stored"] > 96 * homes
    assert figures["modbus_writes"] > homes
    assert figures["dso_ordered_kwh"] == homes
    assert figures["dso_delivered_kwh"] == pytest.approx(homes, rel=0.01)
    trading = figures["trading"]
    assert trading["bid"]["state"] == "matched"
    assert min(trading["day_ahead"]["trades"], trading["intraday"]["trades"]) > 0
    assert figures["p2p"]["delivered_kwh"] > 0
    for side in ("bought_kwh", "sold_kwh"):
        billed_kwh = sum(bill["p2p"][side] for bill in figures["bills"])
        assert billed_kwh == pytest.approx(figures["p2p"]["delivered_kwh"], abs=0.001 * homes)
    assert figures["cost"] < figures["cost_uncontrolled"]
    # The cheapest hours cost 0.15 a kWh, and a battery gives back 95% of what it holds.
    billed = figures["cost"] + figures["stored_change_kwh"] * 0.15 * 0.95
    assert sum(bill["amount"] for bill in figures["bills"]) == pytest.approx(
        billed, abs=0.01 * homes
    )
    assert "Plotly.newPlot" in (shell.folder / figures["report"]).read_text()
    assert shell.strays() == []


def test_without_java_the_demo_says_so_and_runs_in_memory(shell, postgres_url):
    settings = {"PATH": str(shell.folder), "SKERRY_DATABASE_URL": postgres_url}
    result = shell.run("demo", "--homes", 4, "--json", **settings)
    check_day(shell, result, "in-memory", 4)
    assert sum("Java was not found" in line for line in result.stderr.splitlines()) == 1


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_nothing_is_left_running_when_the_demo_is_cut_short(shell, ending):
    with shell.start("demo", "--homes", 1, TMPDIR=str(shell.folder.parent)) as demo:
        assert any("Starting the services" in line for line in demo.stderr)
        eventually(lambda: len(shell.strays()) > 10)
        demo.send_signal(ending)
        assert "Traceback" not in demo.communicate(timeout=120)[1]
    eventually(lambda: not shell.strays(), seconds=0 if ending == signal.SIGINT else 60)


@pytest.mark.slow
@pytest.mark.usefixtures("needs_kafka")
@pytest.mark.parametrize(
    ("name", "day", "homes"),
    [("twelve_homes_2019", "2019-06-20", 12), ("ausgrid_nine_homes_2012-2013", "2013-01-10", 9)],
)
def test_a_day_of_real_homes(shell, name, day, homes):
    readings = shared_file(f"community/{name}.csv.gz")
    check_day(
        shell, shell.run("demo", "--readings", readings, "--day", day, "--json"), "kafka", homes
    )


@pytest.mark.slow
@pytest.mark.usefixtures("needs_kafka")
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_runs_the_demo_from_an_empty_folder(shell, tmp_path_factory, source):
    home, package = tmp_path_factory.mktemp("install"), f"git+{ROOT.as_uri()}"
    if source == "wheel":
        subprocess.run([sys.executable, "-m", "build", "--wheel", "-o", home, ROOT], check=True)
        [package] = home.glob("*.whl")
    subprocess.run([sys.executable, "-m", "venv", home / "venv"], check=True)
    subprocess.run([home / "venv/bin/pip", "install", "--quiet", package], check=True)
    check_day(shell, shell.run("demo", "--json", program=home / "venv/bin/skerry"), "kafka", 12)
