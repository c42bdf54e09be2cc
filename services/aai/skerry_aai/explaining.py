"""Says why the policies decide as they do."""

import json
from collections.abc import Iterator
from typing import Any

import cedarpy

from skerry_aai import facts
from skerry_aai.actions import READ, WRITE, full_action
from skerry_aai.clients import Client
from skerry_aai.facts import Community, Entity
from skerry_aai.policy import Policy, Rule, evaluate
from skerry_domain.errors import BadInputError
from skerry_runtime.events import TOPICS
from skerry_runtime.stubs.aai.v1.aai_pb2 import AuthorizeRequest
from skerry_runtime.stubs.aai.v1.access_pb2 import ExplainRequest, ExplainResponse, PolicyInfo

_ANYTHING = {"op": "All"}


def policy_info(rule: Rule, unmet: list[str] | None = None) -> PolicyInfo:
    return PolicyInfo(id=rule.id, effect=rule.effect, says=rule.says, unmet=unmet)


def _parts(body: dict[str, Any]) -> Iterator[dict[str, Any]]:
    if "&&" in body:
        yield from _parts(body["&&"]["left"])
        yield from _parts(body["&&"]["right"])
    else:
        yield body


def _conditions(rule: Rule) -> Iterator[dict[str, Any]]:
    for clause in rule.tree["conditions"]:
        if clause["kind"] == "when":
            yield from _parts(clause["body"])
        else:
            yield {"!": {"arg": clause["body"]}}


def _document(tree: dict[str, Any], conditions: list[dict[str, Any]]) -> str:
    clauses = [{"kind": "when", "body": body} for body in conditions]
    policy = tree | {"effect": "permit", "conditions": clauses, "annotations": {}}
    return json.dumps({"templates": {}, "staticPolicies": {"part": policy}, "templateLinks": []})


def _as_cedar(condition: dict[str, Any]) -> str:
    anything = dict.fromkeys(("principal", "action", "resource"), _ANYTHING)
    text = cedarpy.policies_from_json_str(_document(anything, [condition]))
    return " ".join(text[text.index("{") + 1 : text.rindex("}")].split())


def _missed(policy: Policy, client: Entity, action: str, resource: Entity) -> list[PolicyInfo]:
    """The permits for this action and role, each with the conditions that fail."""

    def holds(rule: Rule, conditions: list[dict[str, Any]]) -> bool:
        part = cedarpy.PolicySet.from_json_str(_document(rule.tree, conditions))
        return evaluate(part, client, [(action, resource)])[0].allowed

    missed = []
    for rule in policy.rules.values():
        if rule.effect == "permit" and holds(rule, []):
            unmet = [_as_cedar(one) for one in _conditions(rule) if not holds(rule, [one])]
            if not any("principal.role" in one for one in unmet):
                missed.append(policy_info(rule, unmet))
    return missed


def _resource(request: ExplainRequest, action: str, communities: dict[str, Community]) -> Entity:
    asked = request.question
    if action in (READ, WRITE):
        for topic in TOPICS.values():
            if topic.name == asked.topic:
                return facts.topic_resource(topic, communities)
        raise BadInputError(f"{action} needs a topic, without the namespace, like prices.v1")
    if asked.topic:
        raise BadInputError(f"a topic goes only with the actions {READ} and {WRITE}")
    call = AuthorizeRequest(
        community=request.community,
        section=asked.section,
        member=asked.member,
        site=asked.sites[0] if len(asked.sites) == 1 else "",
        sites=asked.sites,
        box=asked.box,
        subject=asked.subject,
    )
    return facts.scope(call, communities.get(request.community, facts.UNKNOWN))


def explain(
    policy: Policy, client: Client, request: ExplainRequest, communities: dict[str, Community]
) -> ExplainResponse:
    action = full_action(request.question.action)
    resource = _resource(request, action, communities)
    place = request.community if resource.kind == "Scope" else ""
    asker = facts.principal(client, communities.get(place, facts.UNKNOWN))
    verdict = policy.decide(asker, action, resource)
    # One community's operator is not to learn the others' names.
    shown = {name: value for name, value in resource.attributes.items() if name != "communities"}
    answer = ExplainResponse(
        allowed=verdict.allowed,
        action=action,
        deciding=[policy_info(policy.rules[name]) for name in verdict.policies],
        principal=json.dumps(asker.attributes),
        resource=json.dumps(shown),
    )
    if verdict.errors:
        answer.reason = f"a policy failed: {verdict.errors[0]}"
    elif verdict.policies:
        answer.reason = "a policy permits it" if verdict.allowed else "a policy forbids it"
    else:
        answer.missed.extend(_missed(policy, asker, action, resource))
        whom = "it" if answer.missed else f"this action for the role {client.role!r}"
        answer.reason = f"no policy permits {whom}"
    return answer
