"""What policies are told about a client, a call and a topic, from grants and portfolios."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple, get_args

from skerry_aai.clients import Client
from skerry_domain.portfolio import Consent, Portfolio
from skerry_runtime.bus.topics import Topic
from skerry_runtime.calls.rpc_guard import SCOPE_FIELDS
from skerry_runtime.settings import SERVICES
from skerry_runtime.stubs.aai.v1.aai_pb2 import AuthorizeRequest


class Entity(NamedTuple):
    kind: str
    id: str
    attributes: dict[str, Any]

    @property
    def uid(self) -> dict[str, str]:
        return {"type": self.kind, "id": self.id}


def _least(consents: Iterable[str]) -> str:
    return min(consents, key=get_args(Consent).index, default="none")


class Community:
    """Whose sites are whose, and what their members have consented to."""

    def __init__(self, portfolio: Portfolio | None = None) -> None:
        members, sites = (portfolio.members, portfolio.sites) if portfolio else ((), ())
        self.timezone = portfolio.timezone if portfolio else ""
        self.member_consent = {member.id: member.consent for member in members}
        self.site_consent = {site.id: self.member_consent[site.member] for site in sites}
        self.consent = _least(self.member_consent.values())
        self.member_sites: dict[str, list[str]] = defaultdict(list)
        self.box_sites: dict[str, list[str]] = defaultdict(list)
        for site in sites:
            self.member_sites[site.member].append(site.id)
            self.box_sites[site.box].append(site.id)


UNKNOWN = Community()


def principal(client: Client, community: Community = UNKNOWN) -> Entity:
    """A box and a member also have the sites that the call's community gives them."""
    grants = client.model_dump(mode="json", exclude={"id", "secret_sha256", "oidc_subject"})
    for box in client.boxes:
        grants["sites"] += community.box_sites.get(box, ())
    for member in client.members:
        grants["sites"] += community.member_sites.get(member, ())
    grants["sites"] = sorted(set(grants["sites"]))
    return Entity("Client", client.id, grants | {"subjects": client.subjects})


def scope(call: AuthorizeRequest, community: Community) -> Entity:
    """`consent` is the least among the members whom the call names, or else among all."""
    consents = [community.site_consent.get(site, "none") for site in call.sites]
    if call.member:
        consents.append(community.member_consent.get(call.member, "none"))
    named = {name: getattr(call, name) for name in SCOPE_FIELDS}
    consent = _least(consents) if consents else community.consent
    return Entity("Scope", "call", named | {"sites": list(call.sites), "consent": consent})


def _role(process: str) -> str:
    return "box" if process == "edge" else process.removesuffix("-stream")


def topic_resource(topic: Topic, communities: dict[str, Community]) -> Entity:
    """A topic carries every community, and an ACL cannot tell their records apart."""
    writers = [*SERVICES, "box"] if topic.owner == "all" else map(_role, topic.owner.split())
    return Entity(
        "Topic",
        topic.name,
        {
            "name": topic.name,
            "writers": list(writers),
            "readers": sorted(set(map(_role, topic.readers))),
            "is_personal": topic.is_personal,
            "communities": sorted(communities),
            "consent": _least(one.consent for one in communities.values()),
        },
    )
