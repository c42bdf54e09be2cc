"""`skerry policy`, on files."""

import json

import pytest

from skerry_aai.clients import Client, digest
from skerry_cli.access.policy_files import PolicyFiles
from skerry_domain.errors import BadInputError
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


@pytest.mark.parametrize(
    ("clients", "cause"),
    [
        ([listed("grid", "DSO")], r"clients\[0\].role: write a role in small letters"),
        ([listed("dso") | {"secret_sha256": "hunter2"}], "digits of the secret's SHA-256$"),
        ([listed("dso", secret="")], "that of an empty secret"),
        (
            [listed("viewer", oidc_subject="anna"), listed("operator", oidc_subject="anna")],
            r"clients\[1\].oidc_subject: 'viewer' has it too, in 'test'",
        ),
    ],
)
def test_a_slip_in_the_clients_file_is_named(tmp_path, clients, cause):
    (path := tmp_path / "clients.json").write_text(json.dumps({"clients": clients}))
    with pytest.raises(BadInputError, match=cause):
        PolicyFiles(path, None, [])


def test_a_digest_in_capitals_is_the_same_digest():
    client = Client(id="dso", role="dso", secret_sha256=digest("secret").upper())
    assert client.has_secret("secret")
