"""`skerry policy`, on files."""

import json

import pytest

from support.access import community, listed

FILES = ("--clients", "clients.json", "--portfolio", "portfolio.json")


@pytest.fixture
def files(shell):
    clients = [listed("member", members=["a"]), listed("vess")]
    (shell.folder / "clients.json").write_text(json.dumps({"clients": clients}))
    (shell.folder / "portfolio.json").write_text(community().model_dump_json(exclude_none=True))


def test_check_explains_and_its_exit_code_is_the_decision(shell, files):
    own = shell.run("policy", "check", "member", "ListReadings", "--site", "a", *FILES)
    assert own.returncode == 0 and "A member reads the meters of their own sites." in own.stdout
    all_bills = shell.run("policy", "check", "member", "ListBills", *FILES, "--json")
    [missed] = json.loads(all_bills.stdout)["missed"]
    assert all_bills.returncode == 1 and "resource.member" in missed["unmet"][0]


@pytest.mark.slow
def test_acls_follow_an_edited_file_and_a_wrong_one_is_named(shell, files):
    shell.run("policy", "init")
    path = shell.folder / "policies.cedar"
    usual = path.read_text()
    path.write_text(
        usual + '@id("mute") forbid (principal, action == Action::"kafka/Write", resource);'
    )
    acls = json.loads(shell.run("policy", "acls", *FILES, "--policies", path, "--json").stdout)[
        "acls"
    ]
    assert {(acl["user"], acl["operation"]) for acl in acls} == {("skerry.vess", "read")}
    path.write_text(usual + '@id("mute") forbid (principal, action == Action::"Write", resource);')
    refused = shell.run("policy", "validate", "policies.cedar")
    line = len(usual.splitlines()) + 1
    assert refused.returncode == 2 and f"policies.cedar, line {line}: mute" in refused.stderr
