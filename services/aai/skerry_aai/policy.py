"""Validates Cedar policies, and decides from them."""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple, Self

import cedarpy

from skerry_aai.actions import cedar_schema
from skerry_aai.facts import Entity
from skerry_domain.errors import BadInputError
from skerry_runtime.yaml_files import read_utf8

DEFAULT_POLICIES = Path(__file__).with_name("policies.cedar")

_MOST_FAULTS = 10
# A string, a comment, or the semicolon that ends a policy.
_LEXEME = re.compile(r'"(?:\\.|[^"\\])*"|//[^\n]*|;')
_BLANKS = re.compile(r"(?:\s|//[^\n]*)*")


class Rule(NamedTuple):
    id: str
    says: str
    # Cedar's JSON form.
    tree: dict[str, Any]

    @property
    def effect(self) -> str:
        return str(self.tree["effect"])


class Verdict(NamedTuple):
    allowed: bool
    # The ids of those that decided. Empty when denied by default.
    policies: list[str]
    errors: list[str]


def _statements(text: str) -> list[tuple[int, str]]:
    """Each policy with its first line. The library's messages name no line."""
    ends = [found.end() for found in _LEXEME.finditer(text) if found[0] == ";"]
    statements = []
    for start, end in zip([0, *ends], [*ends, len(text)], strict=True):
        blanks = _BLANKS.match(text, start, end)
        if (first := blanks.end() if blanks else start) < end:
            statements.append((text.count("\n", 0, first) + 1, text[first:end]))
    return statements


def _checked_rule(statement: str, schema: cedarpy.Schema) -> Rule:
    try:
        trees = json.loads(cedarpy.policies_to_json_str(statement))["staticPolicies"]
    except ValueError as error:
        raise ValueError(f"not valid Cedar: {error}") from None
    if len(trees) != 1:
        raise ValueError("templates are not supported")
    [tree] = trees.values()
    notes = tree.get("annotations", {})
    if not notes.get("id"):
        raise ValueError('the policy needs a name for the audit trail, as in @id("a-name")')
    if errors := cedarpy.validate_policies(statement, schema).errors:
        causes = {re.sub(r"^for policy `.*?`, ", "", one.error) for one in errors}
        # A misspelt name makes other faults follow, so it goes first.
        cause = min(causes, key=lambda one: (not one.startswith("unrecognized"), one))
        raise ValueError(f"{notes['id']}: {cause}")
    return Rule(notes["id"], " ".join((notes.get("says") or "").split()), tree)


def evaluate(
    policies: cedarpy.PolicySet, client: Entity, asked: Sequence[tuple[str, Entity]]
) -> list[Verdict]:
    entities = {(one.kind, one.id): one for one in (client, *(what for _, what in asked))}
    results = cedarpy.is_authorized_batch(
        [
            {"principal": client.uid, "action": {"type": "Action", "id": do}, "resource": what.uid}
            for do, what in asked
        ],
        policies,
        [{"uid": one.uid, "attrs": one.attributes, "parents": []} for one in entities.values()],
    )
    verdicts = []
    for result in results:
        found = result.diagnostics
        names = sorted(found.id_annotations_by_reason.get(one, one) for one in found.reasons)
        # Cedar passes over a policy that fails, and that might be the one that forbids.
        errors = list(found.errors)
        verdicts.append(Verdict(result.allowed and not errors, [] if errors else names, errors))
    return verdicts


class Policy:
    def __init__(self, text: str, path: Path) -> None:
        schema = cedarpy.Schema.from_json_str(json.dumps(cedar_schema()))
        self.rules: dict[str, Rule] = {}
        faults = []
        for line, statement in _statements(text):
            try:
                rule = _checked_rule(statement, schema)
                if self.rules.setdefault(rule.id, rule) is not rule:
                    raise ValueError(f"the id {rule.id!r} is used twice")
            except ValueError as error:
                faults.append(f"{path}, line {line}: {error}")
        if faults or not self.rules:
            raise BadInputError("\n".join(faults[:_MOST_FAULTS]) or f"{path}: it holds no policy")
        self._policies = cedarpy.PolicySet.from_str(text)

    @classmethod
    def read(cls, path: Path = DEFAULT_POLICIES) -> Self:
        return cls(read_utf8(path), path)

    def decide(self, client: Entity, action: str, resource: Entity) -> Verdict:
        return self.decide_all(client, [(action, resource)])[0]

    def decide_all(self, client: Entity, asked: Sequence[tuple[str, Entity]]) -> list[Verdict]:
        return evaluate(self._policies, client, asked)
