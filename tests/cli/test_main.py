"""What all commands share: the version, the help, and how they fail."""

import json
import tomllib
from pathlib import Path

from skerry_cli.output import as_plain
from skerry_runtime.stubs.bsp.v1 import bsp_pb2
from skerry_runtime.stubs.settlement.v1 import ledger_pb2

PROJECT = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]


def test_the_version_is_the_package_s(shell):
    assert shell.run("--version").stdout == f"skerry {PROJECT['version']}\n"
    assert json.loads(shell.run("--version", "--json").stdout) == {"version": PROJECT["version"]}


def test_without_a_command_the_help_comes_in_groups(shell):
    done = shell.run()
    places = [done.stdout.index(one) for one in ("Start here", " demo ", "Markets", " reserve ")]
    assert places == sorted(places) and (done.returncode, done.stderr) == (2, "")


def test_a_wrong_flag_fails_like_any_bad_input(shell):
    done = shell.run("simulate", "homes.csv", "--start", "0001-01-01", "--json")
    cause = json.loads(done.stdout)["error"]
    assert done.returncode == 2 and done.stderr == f"error: {cause}\n"
    assert "--start" in cause and "1971" in cause and "`skerry simulate --help`" in cause


def test_json_spells_choices_as_the_command_line_does_and_numbers_as_numbers():
    lights = bsp_pb2.ListLightsResponse(lights=[{"colour": "COLOUR_RED_UP"}])
    assert as_plain(lights)["lights"][0]["colour"] == "red_up"
    asked = ledger_pb2.ListConsistencyProofsRequest(size=7, old_sizes=[3, 5])
    assert as_plain(asked) == {"community": "", "size": 7, "old_sizes": [3, 5]}
