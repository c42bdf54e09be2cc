import json
import shutil
from pathlib import Path

import pytest

from skerry_domain.errors import BadInputError, UnavailableError
from skerry_edge.command import execute
from support.boxes import PV, Bench, addressed, local_port
from support.plants import battery

EXAMPLES = Path(__file__).parents[2] / "examples" / "edge"


def test_a_probe_shows_each_device_of_a_box_and_writes_nothing(shell):
    line = {"serial": str(shell.folder / "rs485")}
    site = addressed([PV, battery(modbus={"model": 124})], line)
    bench = Bench(site, load_kw=1, pv_kw=4)
    (shell.folder / "box.yaml").write_text(
        json.dumps({"community": "c", "box": "x", "timezone": "UTC", "sites": [site | {"id": "a"}]})
    )
    with bench.served():
        written = []
        for registers in bench.registers.values():
            registers.write = lambda *what: written.append(what)
        done = shell.run("edge", "probe", "box.yaml", "--json")
    meter, pv, storage = json.loads(done.stdout)["devices"]
    assert (done.returncode, written) == (0, [])
    assert meter["readings"]["meter"]["power_kw"] == -3
    assert [model["id"] for model in pv["models"]] == [1, 701, 702, 704]
    assert [(one["does"], one["model"]) for one in pv["controls"] + storage["controls"]] == [
        ("limits generation", 704),
        ("sets power", 124),
    ]
    assert storage["identity"]["serial_number"] == "a/battery"
    assert storage["readings"]["inverter"]["level_percent"] == 50


def test_a_device_cannot_steer_the_terminal_and_a_silent_one_is_a_failure(capsys):
    bench = Bench(addressed([], line := local_port()), load_kw=1)
    asked = ["probe", "--host", line["host"], "--port", str(line["port"])]
    with bench.served():
        bench.registers["a", "grid"].set(1, {"Mn": "\x1b[2J"})
        assert execute("edge", asked) == 0
    assert "\\x1b[2J" in capsys.readouterr().out
    assert execute("edge", asked) == 1
    assert "fault: no connection" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("{host: 192.0.2.10}", "{port: 502}", "line 9: sites[0].meter: give either host or serial"),
        ("192.0.2.10}", "192.0.2.10, baud: 19200}", "line 9: sites[0].meter.baud: needs serial"),
        ("192.0.2.10}", '"192.0.2.10:502"}', "line 9: sites[0].meter.host: must be a name or"),
        ("model: 124", "model: 123", "line 16: sites[0].assets[1].modbus.model: model 123 cannot"),
        ("unit: 2", "unit: 2, baud: 19200", "differ in baud"),
        ("unit: 2", "unit: 0", "modbus.unit: must be from 1 to 247"),
        ("192.0.2.12", "192.0.2.11", "192.0.2.11:502 unit 1 is used twice"),
        ("relay.yaml", "absent.yaml", "absent.yaml: No such file"),
        ("relay.yaml", "charger.yaml", "charger.yaml: read.level_percent is missing"),
    ],
)
def test_a_fault_in_the_file_is_placed(tmp_path, old, new, message):
    path = shutil.copytree(EXAMPLES, tmp_path / "box") / "box.yaml"
    assert execute("edge", ["check", str(path)]) == 0
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(BadInputError) as refusal:
        execute("edge", ["check", str(path)])
    assert message in str(refusal.value)


def test_misuse_is_bad_input():
    with pytest.raises(BadInputError, match="required: --aai\nSee `edge enrol --help`"):
        execute("edge", ["enrol", "CODE"])


def test_an_enrolment_that_reaches_no_aai_says_what_to_try(tmp_path):
    asked = ["enrol", "CODE", "--env-file", str(tmp_path / "box.env"), "--aai"]
    with pytest.raises(BadInputError, match="write HOST:PORT"):
        execute("edge", [*asked, "localhost"])
    with pytest.raises(UnavailableError, match="give --ca"):
        execute("edge", [*asked, "{host}:{port}".format(**local_port())])
    assert list(tmp_path.iterdir()) == []


def test_a_file_alone_means_run(shell):
    done = shell.run("edge", "absent.yaml", "--json")
    assert (done.returncode, json.loads(done.stdout)) == (
        2,
        {"error": "absent.yaml: No such file or directory"},
    )


def test_a_box_does_not_run_on_another_box_s_enrolment(monkeypatch):
    monkeypatch.setenv("SKERRY_CLIENT_ID", "box:my-community/box-2")
    monkeypatch.setattr("skerry_edge.running.run", lambda *_: None)
    with pytest.raises(BadInputError, match="the file is for 'box:my-community/box-1', but"):
        execute("edge", [str(EXAMPLES / "box.yaml")])
