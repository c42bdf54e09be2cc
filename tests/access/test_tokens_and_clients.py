import json

import jwt
import pytest

from skerry_domain.errors import (
    BadInputError,
    DeniedError,
    NotFoundError,
    RateLimitedError,
    UnauthenticatedError,
)
from skerry_runtime.stubs.aai.v1 import aai_pb2
from skerry_runtime.stubs.aai.v1 import access_pb2 as pb
from skerry_runtime.stubs.ingest.v1.ingest_pb2 import ListReadingsRequest, SubmitReadingsRequest
from skerry_runtime.stubs.settlement.v1.settlement_pb2 import ListBillsRequest
from support.access import Aai, community, listed

BILLS = ListBillsRequest(community="test")
NO_VIEWERS = '@id("no") forbid (principal, action, resource) when { principal.role == "viewer" };'


@pytest.fixture
def aai(tmp_path):
    return Aai(tmp_path)


def refused(aai, token, cause):
    with pytest.raises(UnauthenticatedError, match=cause):
        aai.check(BILLS, token)


def test_a_token_outlives_a_restart_but_not_a_quarter_of_an_hour(aai):
    token = aai.token("viewer")
    aai.restart()
    aai.wait(seconds=898)
    aai.check(BILLS, token)
    aai.wait(seconds=2)
    refused(aai, token, "expired")


def test_only_aai_can_make_a_token(aai, tmp_path):
    token = aai.token("viewer")
    header, claims = (
        jwt.get_unverified_header(token),
        jwt.decode(token, options={"verify_signature": False}),
    )
    assert header["alg"] == "EdDSA"
    for forged in (
        Aai(tmp_path).token("viewer"),
        jwt.encode(claims, None, "none", {"kid": header["kid"]}),
        jwt.encode(claims, "k" * 32, "HS256", {"kid": header["kid"]}),
        aai.token("operator").rpartition(".")[0] + "." + token.rpartition(".")[2],
        "a.b.c",
    ):
        refused(aai, forged, "not valid")


def test_rotation_keeps_tokens_unless_it_revokes_them(aai):
    def key_id():
        return jwt.get_unverified_header(aai.token("viewer"))["kid"]

    token, first = aai.token("viewer"), key_id()
    assert first != aai.call(pb.RotateTokenKeyRequest(), "admin").key_id == key_id()
    aai.check(BILLS, token)
    aai.call(pb.RotateTokenKeyRequest(revoke_earlier=True), "admin")
    refused(aai, token, "revoked")
    third = key_id()
    aai.wait(days=7)
    assert key_id() != third


def test_a_revoked_token_stays_revoked_and_spares_the_others(aai):
    token, other = aai.token("viewer"), aai.token("viewer")
    aai.call(aai_pb2.RevokeTokenRequest(token=token))
    aai.restart()
    aai.wait(seconds=1)
    refused(aai, token, "revoked")
    aai.check(BILLS, other)


def test_a_revoked_client_is_out_until_it_has_a_new_secret(aai):
    aai.list_clients(listed("staff", "viewer"))
    aai.wait(seconds=1)
    token = aai.token("staff")
    aai.call(pb.RevokeClientRequest(community="test", client_id="staff"), "operator")
    refused(aai, token, "revoked")
    with pytest.raises(UnauthenticatedError, match="revoked"):
        aai.token("staff")
    aai.list_clients(listed("staff", "viewer", secret="another"))
    aai.wait(seconds=1)
    aai.check(BILLS, aai.token("staff", "another"))
    refused(aai, token, "new secret")


def test_an_operator_manages_only_its_own_community(tmp_path):
    aai = Aai(tmp_path, listed("theirs", "viewer", communities=["other"]))
    for name, error in (("theirs", NotFoundError), ("vess", DeniedError), ("admin", DeniedError)):
        with pytest.raises(error):
            aai.call(pb.RevokeClientRequest(community="test", client_id=name), "operator")
    for role in ("admin", "vess", "forecast", "box"):
        with pytest.raises(BadInputError, match="the role must be"):
            aai.add(role, "x")
    clients = aai.call(pb.ListClientsRequest(community="test"), "operator").clients
    assert [one.id for one in clients] == ["operator", "admin", "viewer", "vess"]


@pytest.mark.parametrize(
    ("role", "grants", "cause"),
    [
        ("member", {}, "needs at least one"),
        ("member", {"members": ["z"]}, "'z' is not among the portfolio's members"),
        ("member", {"members": ["a"], "sites": ["b"]}, "cannot be granted sites"),
        ("subscriber", {"topics": ["skerry.prices.v1"]}, "is no topic"),
    ],
)
def test_wrong_grants_are_refused(aai, role, grants, cause):
    with pytest.raises(BadInputError, match=cause):
        aai.add(role, "x", **grants)


def test_a_subscriber_loses_a_site_as_soon_as_consent_is_withdrawn(aai):
    added = aai.add("subscriber", "university", sites=["a"])
    token = aai.token(added.client.id, added.client_secret)
    request = ListReadingsRequest(community="test", site="a")
    aai.check(request, token)
    aai.put(community(a="keep"))
    with pytest.raises(DeniedError, match="need-consent"):
        aai.check(request, token)


def invite(aai):
    return aai.call(pb.InviteBoxRequest(community="test", box="one"), "operator").code


def enrol(aai, code):
    enrolled = aai.call(aai_pb2.EnrolRequest(code=code))
    return aai.token(enrolled.client_id, enrolled.client_secret)


def test_a_code_works_once_and_for_its_own_box(aai):
    code = invite(aai)
    token = enrol(aai, code.lower().replace("-", " "))
    aai.check(SubmitReadingsRequest(community="test", series=[{"site": "a"}]), token)
    with pytest.raises(DeniedError):
        aai.check(SubmitReadingsRequest(community="test", series=[{"site": "b"}]), token)
    with pytest.raises(UnauthenticatedError, match="wrong, used or expired"):
        enrol(aai, code)


def test_a_code_ends_with_its_day_or_with_the_next_code(aai):
    replaced, expired = invite(aai), invite(aai)
    with pytest.raises(UnauthenticatedError):
        enrol(aai, replaced)
    aai.wait(days=1)
    with pytest.raises(UnauthenticatedError):
        enrol(aai, expired)


def test_a_replacement_box_ends_the_old_one(aai):
    old = enrol(aai, invite(aai))
    key = aai_pb2.RegisterKeyRequest(subject="box:test/one", public_key=bytes(32))
    aai.service.rpcs[type(key)](key)
    enrol(aai, invite(aai))
    refused(aai, old, "new secret")
    assert not aai.call(aai_pb2.ListKeysRequest(subjects=[key.subject]), "vess").keys


def test_policies_reload_and_a_wrong_file_changes_nothing(aai):
    token, usual = aai.token("viewer"), aai.policies_file.read_text()

    def write(text):
        aai.policies_file.write_text(text)
        aai.wait(seconds=1)
        return aai.call(pb.ListPoliciesRequest(), "admin").refused

    assert "`rol`" in write(usual + NO_VIEWERS.replace("role", "rol"))
    assert "holds no policy" in write("")
    aai.check(BILLS, token)
    assert write(usual + NO_VIEWERS) == ""
    with pytest.raises(DeniedError, match="the policy no does not let 'viewer'"):
        aai.check(BILLS, token)
    aai.policies_file.unlink()
    aai.wait(seconds=1)
    assert write(usual) == ""
    aai.check(BILLS, token)


def test_the_trail_has_every_kind_of_decision_and_no_secret(aai):
    token = aai.token("viewer")
    aai.wait(seconds=1)
    aai.check(BILLS, token)
    aai.check(BILLS, token)
    aai.wait(seconds=1)
    with pytest.raises(DeniedError):
        aai.check(ListReadingsRequest(community="test", site="a\0"), token)
    aai.wait(seconds=1)
    with pytest.raises(UnauthenticatedError):
        aai.token("viewer", "guessed")
    trail = aai.trail(client_id="viewer")
    assert [(one.action.split("/")[1], one.outcome, one.count) for one in trail] == [
        ("IssueToken", "unauthenticated", 1),
        ("ListReadings", "denied", 1),
        ("ListBills", "allowed", 2),
        ("IssueToken", "allowed", 1),
    ]
    assert json.loads(trail[1].resource)["site"] == "a\0"
    assert trail[2].reason == "viewers-read-their-communities"
    assert "guessed" not in str(trail) and token not in str(trail)
    assert len(aai.trail(only_refused=True)) == 2
    aai.wait(days=90, seconds=1)
    assert aai.trail(client_id="viewer") == []


def test_a_search_for_an_old_refusal_reads_no_other_decision(aai, monkeypatch):
    with pytest.raises(UnauthenticatedError):
        aai.token("viewer", "guessed")
    for _ in range(8):
        aai.wait(days=10)
        aai.token("viewer")
    pages, select = [], aai.store.select
    monkeypatch.setattr(
        aai.store, "select", lambda *span, **only: pages.append(select(*span, **only)) or pages[-1]
    )
    assert [one.outcome for one in aai.trail(only_refused=True)] == ["unauthenticated"]
    assert sum(map(len, pages)) == 1 and len(pages) < 100


def test_a_name_in_place_of_an_id_is_answered_with_the_id(aai):
    aai.add("viewer", "süd")
    with pytest.raises(NotFoundError, match="did you mean viewer:test/s%C3%BCd"):
        aai.call(pb.RevokeClientRequest(community="test", client_id="süd"), "operator")


def test_a_refusal_shows_what_the_call_left_out(aai):
    with pytest.raises(DeniedError, match="ListReadings with community '', site 'a'"):
        aai.check(ListReadingsRequest(site="a"), aai.token("operator"))


def test_a_client_that_calls_too_often_is_slowed_but_a_service_is_not(tmp_path):
    aai, keys = Aai(tmp_path, calls_per_second=1), aai_pb2.ListKeysRequest()
    viewer, vess = aai.token("viewer"), aai.token("vess")
    for _ in range(9):
        aai.check(keys, viewer)
    with pytest.raises(RateLimitedError, match="over 1 calls a second"):
        for _ in range(10):
            aai.check(keys, viewer)
    for _ in range(30):
        aai.check(keys, vess)


def test_bad_tokens_from_one_address_do_not_shut_out_a_good_one(aai):
    aai.check(BILLS, token := aai.token("viewer"))
    with pytest.raises(RateLimitedError, match="too many wrong"):
        for number in range(500):
            refused(aai, f"bad{number}", "not valid")
    aai.check(BILLS, token)


def test_only_people_get_a_token_for_a_whole_shift(tmp_path):
    aai = Aai(tmp_path)

    def issue(client, hours):
        request = aai_pb2.IssueTokenRequest(
            client_id=client, client_secret="secret", lifetime_seconds=hours * 3600
        )
        return aai.call(request)

    token = issue("viewer", 12).token
    aai.wait(hours=11)
    assert aai.call(aai_pb2.GetIdentityRequest(token=token)).role == "viewer"
    aai.wait(hours=1)
    with pytest.raises(UnauthenticatedError, match="expired"):
        aai.call(aai_pb2.GetIdentityRequest(token=token))
    for client, hours, most in (("viewer", 13, "12"), ("vess", 1, "0.25")):
        with pytest.raises(BadInputError, match=f"may last {most} hours"):
            issue(client, hours)
