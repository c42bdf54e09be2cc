import json
import socket

import pytest

from skerry_cli.portfolio_file import read_portfolio
from skerry_domain.errors import BadInputError


@pytest.fixture(scope="module")
def template(tmp_path_factory):
    from support.commands import Shell

    shell = Shell(tmp_path_factory.mktemp("init"))
    assert json.loads(shell.run("init", "--json").stdout) == {"file": "portfolio.yaml"}
    assert shell.run("init").returncode == 2
    return (shell.folder / "portfolio.yaml").read_text()


@pytest.mark.parametrize(
    ("right", "wrong", "cause"),
    [
        ("capacity_kwh: 10", "capacity_kwh: -10", "greater than 0"),
        ("capacity_kwh: 10", "capacity_kwh: 10 kWh", "should be a number"),
        ("max_export_kw: 7", "max_export_kw:", "is empty"),
        ("min_kwh: 0.5", "min_kwh: 11", "less than capacity_kwh"),
        ("wear_per_mwh: 20", "wear_per_kwh: 20", "did you mean wear_per_mwh"),
        ("member: member-1", "member: nobody", "'nobody' is not in members"),
        ("id: house-2", "id: house-1", "used twice"),
        ("timezone: Europe/Vienna", "timezone: Vienna", "not a time zone"),
        ("- kind: pv", "- kind: windmill", "must be one of"),
        ('start: "22:00"', 'start: "20:00"', "overlaps"),
        ("parent: transformer", "parent: feeder-a", "circle"),
        ("    box: box-1", "\tbox: box-1", "not valid YAML"),
        ("box: box-1", "member: member-2", "given twice"),
    ],
)
def test_a_fault_in_a_portfolio_is_named_with_its_line(template, tmp_path, right, wrong, cause):
    (path := tmp_path / "p.yaml").write_text(template.replace(right, wrong, 1))
    line = template[: template.index(right)].count("\n") + 1
    with pytest.raises(BadInputError, match=f"p.yaml, line {line}: .*{cause}"):
        read_portfolio(path)


def test_ids_that_look_like_numbers_stay_text(template, tmp_path):
    (path := tmp_path / "p.yaml").write_text(
        template.replace("house-1", "007").replace("house-2", "no")
    )
    assert [site.id for site in read_portfolio(path).sites][:2] == ["007", "no"]


def test_a_bad_portfolio_exits_with_2_before_anything_starts(shell):
    (shell.folder / "p.yaml").write_text("community: x\ntimezone: Mars\n")
    result = shell.run("up", "p.yaml", "--json")
    assert result.returncode == 2
    assert "p.yaml, line 2: timezone" in json.loads(result.stdout)["error"]
    assert not (shell.folder / ".skerry").exists()


def test_bad_readings_exit_with_2_and_name_the_line(shell):
    rows = [f"2024-01-01T{hour:02}:00:00Z,a,{'oops' if hour == 7 else 1.5},0" for hour in range(24)]
    (shell.folder / "r.csv").write_text("\n".join(["start,site,load_kwh,pv_kwh", *rows]))
    result = shell.run("demo", "--readings", "r.csv")
    assert result.returncode == 2
    assert "r.csv, line 9" in result.stderr and "oops" in result.stderr


@pytest.mark.parametrize("command", ["demo", "up"])
def test_a_busy_port_is_one_message(shell, template, command):
    (shell.folder / "portfolio.yaml").write_text(template)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = shell.run(command, "--port", port)
    assert (result.returncode, shell.strays()) == (1, [])
    [message] = result.stderr.splitlines()
    assert f"127.0.0.1:{port}: address already in use" in message


@pytest.mark.parametrize("command", [["demo"], ["serve", "vess"]])
def test_a_missing_broker_is_one_message(shell, command, free_port):
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{unanswered.getsockname()[1]}"
        result = shell.run(
            *command, SKERRY_KAFKA_BOOTSTRAP=address, SKERRY_GRPC_PORT=str(free_port)
        )
    assert (result.returncode, shell.strays()) == (1, [])
    [message] = result.stderr.splitlines()
    assert f"no Kafka broker answers at {address}" in message
