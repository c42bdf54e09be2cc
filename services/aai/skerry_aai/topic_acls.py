"""Kafka ACLs, found by asking the policies about every client and topic."""

from collections.abc import Iterable
from typing import NamedTuple

from skerry_aai import facts
from skerry_aai.actions import READ, WRITE
from skerry_aai.clients import Client
from skerry_aai.facts import Community, Entity
from skerry_aai.policy import Policy
from skerry_runtime.bus.topics import box_key, group_id
from skerry_runtime.events import TOPICS
from skerry_runtime.security.transport import kafka_user


class Acl(NamedTuple):
    user: str
    operation: str
    resource: str
    name: str
    is_prefix: bool = False


def _group_acls(namespace: str, client: Client) -> list[Acl]:
    """Whoever can join a group can take its records away from it, so each has its own."""
    user = kafka_user(namespace, client.id)
    if client.is_service:
        return [
            Acl(user, "read", "group", group_id(namespace, client.role)),
            Acl(user, "read", "group", group_id(namespace, f"{client.role}-stream"), True),
        ]
    if client.role == "box":
        keys = [box_key(one, box) for one in client.communities for box in client.boxes]
        return [Acl(user, "read", "group", group_id(namespace, "edge", key)) for key in keys]
    # No user's name holds an @, so this prefix covers nobody else's groups.
    return [Acl(user, "read", "group", f"{user}@", is_prefix=True)]


class TopicAcls:
    """Remembers each client's, until the policies or what they see of the topics change."""

    def __init__(self, namespace: str) -> None:
        self._namespace = namespace
        self._basis: tuple[Policy, list[Entity]] | None = None
        self._known: dict[Client, list[Acl]] = {}

    def derive(
        self, policy: Policy, clients: Iterable[Client], communities: dict[str, Community]
    ) -> set[Acl]:
        topics = [facts.topic_resource(topic, communities) for topic in TOPICS.values()]
        known = self._known if self._basis == (policy, topics) else {}
        self._known = {
            client: known[client] if client in known else self._of(client, policy, topics)
            for client in clients
        }
        self._basis = policy, topics
        return {acl for acls in self._known.values() for acl in acls}

    def _of(self, client: Client, policy: Policy, topics: list[Entity]) -> list[Acl]:
        asked = [(action, topic) for topic in topics for action in (READ, WRITE)]
        verdicts = policy.decide_all(facts.principal(client), asked)
        user, namespace = kafka_user(self._namespace, client.id), self._namespace
        acls = [
            Acl(user, "read" if action == READ else "write", "topic", f"{namespace}.{topic.id}")
            for (action, topic), verdict in zip(asked, verdicts, strict=True)
            if verdict.allowed
        ]
        if any(acl.operation == "read" for acl in acls):
            acls += _group_acls(namespace, client)
        return acls
