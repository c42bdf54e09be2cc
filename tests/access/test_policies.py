"""Each built-in policy with a call that it lets through and one that it does not."""

from pathlib import Path

import pytest

from skerry_aai import facts
from skerry_aai.actions import READ, WRITE, full_action, rpc_actions
from skerry_aai.clients import COMMUNITY_ROLES, Client, digest
from skerry_aai.explaining import explain
from skerry_aai.policy import Policy
from skerry_aai.topic_acls import Acl, TopicAcls
from skerry_domain.errors import BadInputError
from skerry_runtime.events import TOPICS
from skerry_runtime.security.sealed_records import sends_to_boxes
from skerry_runtime.settings import SERVICES
from skerry_runtime.stubs.aai.v1.aai_pb2 import AuthorizeRequest
from skerry_runtime.stubs.aai.v1.access_pb2 import ExplainRequest, Question
from support.access import community

POLICY = Policy.read()
COMMUNITIES = {"test": facts.Community(community())}
GRANTS = {
    "dso": {"sections": ["feeder"]},
    "member": {"members": ["a"]},
    "box": {"boxes": ["one"]},
    "subscriber": {"sites": ["a", "b"], "topics": ["prices.v1", "readings.v1"]},
}
ELSEWHERE = {"community": "other"}


def client(role, **grants):
    given = {"communities": ["test"]} | GRANTS.get(role, {}) | grants
    return Client(id=role, role=role, secret_sha256=digest("s"), **given)


def ask(role, action, named, policy=POLICY, communities=COMMUNITIES):
    named = {"community": "test"} | named
    place = named.pop("community")
    request = ExplainRequest(community=place, question=Question(action=action, **named))
    return explain(policy, client(role), request, communities)


# By policy: the role, and then an action with what it names, first allowed and then denied.
CASES = {
    "admins-manage-access": ("admin", ("RotateTokenKey", {}), ("ListBills", {})),
    "admins-clear-stray-dead-letters": (
        "admin",
        ("ReplayDeadLetter", {"community": ""}),
        ("ReplayDeadLetter", {}),
    ),
    "people-ask-the-time": ("dso", ("GetTime", {}), ("GetTime", ELSEWHERE)),
    "operators-run-their-communities": ("operator", ("SetLight", {}), ("SetLight", ELSEWHERE)),
    "viewers-read-their-communities": ("viewer", ("ListBills", {}), ("SetLight", {})),
    "managers-look-after-their-members": ("manager", ("ListBills", {}), ("ListReadings", {})),
    "traders-trade-for-their-communities": ("trader", ("PlaceOrder", {}), ("ListBills", {})),
    "dsos-reach-their-own-sections": (
        "dso",
        ("SetLight", {"section": "feeder"}),
        ("SetLight", {"section": "another"}),
    ),
    "dsos-order-services-on-their-own-sections": (
        "dso",
        ("ListServices", {"section": "feeder"}),
        ("ListServices", {}),
    ),
    "tsos-award-and-activate-reserve": ("tso", ("Activate", {}), ("SetLight", {})),
    "members-read-their-own-bills": ("member", ("ListBills", {"member": "a"}), ("ListBills", {})),
    "members-check-the-log": ("member", ("GetCheckpoint", {}), ("ListRecords", {})),
    "members-read-their-own-p2p-records": (
        "member",
        ("ListP2pContracts", {"member": "a"}),
        ("ListP2pContracts", {}),
    ),
    "members-read-their-own-meters": (
        "member",
        ("ListReadings", {"sites": ["a"]}),
        ("ListReadings", {}),
    ),
    "boxes-report-their-own-sites": (
        "box",
        ("SubmitReadings", {"sites": ["a"]}),
        ("SubmitReadings", {"sites": ["a", "b"]}),
    ),
    "members-and-boxes-keep-to-their-own": (
        "member",
        ("ListBills", {"member": "a", "sites": ["a"]}),
        ("ListBills", {"member": "a", "sites": ["b"]}),
    ),
    "subscribers-read-granted-meters": (
        "subscriber",
        ("ListReadings", {"sites": ["a"]}),
        ("ListReadings", {}),
    ),
    "subscribers-need-consent-for-calls": (
        "subscriber",
        ("ListReadings", {"sites": ["a"]}),
        ("ListReadings", {"sites": ["b"]}),
    ),
    "gateways-trade-for-their-communities": (
        "market-gateway",
        ("SubmitBid", {}),
        ("SubmitBid", ELSEWHERE),
    ),
    "forecast-reads-history": ("forecast", ("ListReadings", ELSEWHERE), ("SubmitReadings", {})),
    "bsp-checks-activations": ("bsp", ("CheckActivation", ELSEWHERE), ("PutNetwork", {})),
    "signers-register-their-own-keys": (
        "box",
        ("RegisterKey", {"subject": "box:test/one"}),
        ("RegisterKey", {"subject": "vess"}),
    ),
    "public-keys-are-public": ("box", ("ListKeys", {}), ("RevokeKeys", {})),
    "boxes-open-their-own-records": (
        "box",
        ("GetSealingKey", {"subject": "box:test/one"}),
        ("GetSealingKey", {"subject": "box:test/two"}),
    ),
    "senders-seal-records-for-boxes": ("vess", ("GetSealingKey", {}), ("RevokeKeys", {})),
    "owners-write-their-topics": (
        "box",
        ("Write", {"topic": "telemetry.v1"}),
        ("Write", {"topic": "setpoints.v1"}),
    ),
    "readers-read-their-topics": (
        "bsp",
        ("Read", {"topic": "telemetry.v1"}),
        ("Read", {"topic": "bills.v1"}),
    ),
    "subscribers-read-granted-topics": (
        "subscriber",
        ("Read", {"topic": "prices.v1"}),
        ("Read", {"topic": "trades.v1"}),
    ),
    "subscribers-need-consent-for-topics": (
        "subscriber",
        ("Read", {"topic": "prices.v1"}),
        ("Read", {"topic": "readings.v1"}),
    ),
}


@pytest.mark.parametrize("name", POLICY.rules)
def test_each_policy_is_said_in_plain_words_and_allows_and_denies(name):
    role, allowed, denied = CASES[name]
    yes, no = ask(role, *allowed), ask(role, *denied)
    assert (yes.allowed, no.allowed) == (True, False)
    deciding = (yes if POLICY.rules[name].effect == "permit" else no).deciding
    assert name in [policy.id for policy in deciding]
    assert POLICY.rules[name].says.endswith(".")


def permitted(role, **named):
    call = AuthorizeRequest(sites=[named["site"]] if "site" in named else [], **named)
    place = COMMUNITIES.get(call.community, facts.UNKNOWN)
    asked = [(action, facts.scope(call, place)) for action in rpc_actions()]
    verdicts = POLICY.decide_all(facts.principal(client(role), place), asked)
    pairs = zip(rpc_actions(), verdicts, strict=True)
    return {action.split("/")[1] for action, verdict in pairs if verdict.allowed} - {"ListKeys"}


@pytest.mark.parametrize("role", [*COMMUNITY_ROLES, "box"])
def test_no_role_reaches_another_community_or_the_platform(role):
    named = {"section": "feeder", "member": "a", "site": "a", "box": "one", "subject": "vess"}
    for place in ("other", ""):
        assert permitted(role, community=place, **named) == set()
        assert permitted(role, community=place) == set()


def test_an_unknown_role_may_do_nothing():
    assert permitted("unheard-of", community="test") == set()


@pytest.mark.parametrize("named", [{}, {"member": "b"}, {"site": "b"}], ids=str)
def test_a_member_gets_only_hashes_without_naming_what_is_their_own(named):
    hashes = set() if named else {"GetCheckpoint", "GetTime", "ListConsistencyProofs"}
    assert permitted("member", community="test", **named) == hashes


@pytest.mark.parametrize("role", ["viewer", "manager", "subscriber"])
def test_those_who_read_change_nothing(role):
    actions = permitted(role, community="test", site="a")
    assert actions and all(name.startswith(("Get", "List", "Watch")) for name in actions)


def topics(role, operation, known=COMMUNITIES, **grants):
    acls = TopicAcls("ns").derive(POLICY, [client(role, **grants)], known)
    return {acl.name for acl in acls if (acl.operation, acl.resource) == (operation, "topic")}


def test_only_vess_can_write_setpoints():
    roles = [*SERVICES, *COMMUNITY_ROLES, "box", "admin"]
    assert [role for role in roles if "ns.setpoints.v1" in topics(role, "write")] == ["vess"]


def test_whatever_a_box_can_write_is_signed():
    unsigned = [
        topic.name
        for kind, topic in TOPICS.items()
        if topic.owner == "edge" and "signed_by" not in vars(kind)
    ]
    assert unsigned == []


def test_whatever_a_box_can_read_is_sealed_for_one_box():
    shared = [
        topic.name
        for kind, topic in TOPICS.items()
        if f"ns.{topic.name}" in topics("box", "read") and not topic.is_for_one_box
    ]
    assert shared == ["clock.v1"]


def test_exactly_the_senders_get_the_root_of_the_sealing_keys():
    for role in [*SERVICES, *COMMUNITY_ROLES, "box", "admin"]:
        assert ask(role, "GetSealingKey", {"community": ""}).allowed == sends_to_boxes(role), role


def test_a_subscriber_loses_topics_with_consent_and_to_another_community():
    willing = {"test": facts.Community(community(b="share"))}
    assert topics("subscriber", "read", willing) == {"ns.prices.v1", "ns.readings.v1"}
    assert topics("subscriber", "read") == {"ns.prices.v1"}
    assert topics("subscriber", "read", {}) == {"ns.prices.v1"}
    two = willing | {"other": willing["test"]}
    assert topics("subscriber", "read", two) == set()
    assert len(topics("subscriber", "read", two, communities=["test", "other"])) == 2
    assert topics("subscriber", "write", willing) == set()


def test_each_client_has_its_own_consumer_groups():
    acls = TopicAcls("ns").derive(POLICY, map(client, ["box", "subscriber", "dso"]), COMMUNITIES)
    assert {acl for acl in acls if acl.resource == "group"} == {
        Acl("ns.box", "read", "group", "ns.edge.test/one"),
        Acl("ns.subscriber", "read", "group", "ns.subscriber@", is_prefix=True),
    }


def test_a_denial_names_the_condition_that_fails():
    [missed] = ask("dso", "SetLight", {"section": "another"}).missed
    assert missed.id == "dsos-reach-their-own-sections"
    assert ["sections" in condition for condition in missed.unmet] == [True]


def test_a_policy_that_fails_while_it_runs_denies():
    overflowing = Policy(
        '@id("all") permit (principal, action, resource);'
        '@id("none") forbid (principal, action, resource) when { 9223372036854775807 + 1 > 0 };',
        Path("p.cedar"),
    )
    answer = ask("operator", "ListBills", {}, overflowing)
    assert not answer.allowed and "overflow" in answer.reason


@pytest.mark.parametrize(
    ("second", "cause"),
    [
        ('@id("b") permit (principal, action resource);', "not valid Cedar"),
        ('@id("b") permit (principal, action, resource)', "not valid Cedar"),
        ('@id("b") forbid (principal, action, resource) when { principal.rol == "" };', "`rol`"),
        ('@id("b") forbid (principal, action == Action::"SetLight", resource);', "SetLight"),
        ('@id("b") forbid (principal, action, resource) when { resource.site == "" };', "`site`"),
        ("forbid (principal, action, resource);", "needs a name"),
        ('@id("a;") forbid (principal, action, resource);', "used twice"),
        ('@id("b") forbid (principal == ?principal, action, resource);', "template"),
    ],
)
def test_a_wrong_policy_is_refused_with_its_line(second, cause):
    text = f'@id("a;") permit (principal, action, resource);\n// one; two\n\n{second}\n// end'
    with pytest.raises(BadInputError, match=rf"(?s)p\.cedar, line 4: .*{cause}"):
        Policy(text, Path("p.cedar"))


def test_an_action_may_be_named_by_its_end():
    assert full_action("BspService/SetLight") == "skerry.bsp.v1.BspService/SetLight"
    assert (full_action("Read"), full_action("Write")) == (READ, WRITE)
    with pytest.raises(BadInputError, match="did you mean SetLight"):
        full_action("SetLigt")
