import json
from pathlib import Path

import pytest
import typer
from typer.testing import CliRunner

from skerry_cli.commands.read import read
from skerry_cli.readers.files import read_file
from skerry_cli.readers.summary import summarise

CASES = Path(__file__).parents[3] / "shared" / "cases" / "read.json"
TEXT = (
    "start,site,load_kwh\n2024-01-01 01:00,[b]mill\x1b[0m,1\n"
    "2024-01-01 01:15,[b]mill\x1b[0m,\n2024-01-01 02:00,[b]mill\x1b[0m,2\n"
)


def run(*arguments):
    app = typer.Typer()
    app.command()(read)
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False).stdout


def test_json_counts_blanks_and_absent_rows_as_missing(write):
    (series,) = json.loads(run(write(TEXT), "--json", "--timezone", "Europe/Oslo"))["series"]
    expected = {"kind": "load", "count": 2, "missing": 3, "total_kwh": 3, "mean": 1.5}
    assert {key: series[key] for key in expected} == expected
    assert (series["first"], series["end"]) == ("2024-01-01T00:00:00Z", "2024-01-01T01:15:00Z")


def test_names_stay_text_on_the_terminal(write):
    shown = run(write(TEXT), "--timezone", "UTC")
    assert r"([b]mill\x1b[0m)" in shown
    assert "2 values of 15 min, 3 missing" in shown


@pytest.mark.slow
@pytest.mark.skipif(not CASES.exists(), reason="the publishers' own files are not in ../shared")
def test_publishers_own_files():
    for case in json.loads(CASES.read_text()):
        found = summarise(read_file(CASES.parent / case["file"]))["series"]
        for wanted in case["expected"]["series"]:
            shown = [{key: series.get(key) for key in wanted} for series in found]
            assert pytest.approx(wanted, abs=0.01) in shown, case["name"]
