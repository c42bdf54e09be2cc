from datetime import timedelta

import pytest

from skerry_aai.clients import Client, digest
from skerry_aai.policy import DEFAULT_POLICIES, Policy
from skerry_aai.tokens import Tokens
from skerry_domain.errors import UnauthenticatedError
from skerry_runtime.store import MemoryStore
from skerry_runtime.stubs.aai.v1.aai_pb2 import AuthorizeRequest

SET_LIGHT = "skerry.bsp.v1.BspService/SetLight"
SUBMIT = "skerry.ingest.v1.IngestService/SubmitReadings"
BILLS = "skerry.settlement.v1.SettlementService/ListBills"


def decide(role, action, policies=DEFAULT_POLICIES, **scope):
    grants = {name: ["own"] for name in ("communities", "sections", "sites", "members")}
    client = Client(id="x", role=role, secret_sha256=digest("s"), **grants)
    call = AuthorizeRequest(action=action, **{"community": "own"} | scope)
    return Policy(policies).decide(client, call).allowed


@pytest.mark.parametrize(
    ("role", "action", "scope", "allowed"),
    [
        ("operator", SET_LIGHT, {}, True),
        ("operator", SET_LIGHT, {"community": "other"}, False),
        ("dso", SET_LIGHT, {"section": "own"}, True),
        ("dso", SET_LIGHT, {"section": "other"}, False),
        ("dso", BILLS, {"section": "own"}, False),
        ("box", SUBMIT, {"sites": ["own"]}, True),
        ("box", SUBMIT, {"sites": ["own", "other"]}, False),
        ("member", BILLS, {"member": "own"}, True),
        ("member", BILLS, {}, False),
        ("viewer", BILLS, {}, True),
        ("viewer", SET_LIGHT, {"section": "own"}, False),
        ("viewer", "skerry.new.v1.NewService/Call", {}, False),
        ("unheard-of", BILLS, {}, False),
    ],
)
def test_default_policies(role, action, scope, allowed):
    assert decide(role, action, **scope) is allowed


def test_a_policy_that_fails_denies(tmp_path):
    (policies := tmp_path / "p.cedar").write_text(
        "permit (principal, action, resource);"
        "forbid (principal, action, resource) when { principal.misspelt };"
    )
    assert not decide("operator", BILLS, policies)


def test_a_token_outlives_a_restart_but_not_its_time_or_its_issuer():
    store, hour = MemoryStore(), timedelta(hours=1)
    token, _ = Tokens(store, hour).issue("x")
    assert Tokens(store, hour).holder(token) == "x"
    with pytest.raises(UnauthenticatedError, match="not valid"):
        Tokens(MemoryStore(), hour).holder(token)
    with pytest.raises(UnauthenticatedError, match="expired"):
        Tokens(store, hour).holder(Tokens(store, -hour).issue("x")[0])
