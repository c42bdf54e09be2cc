"""A topic by the name that a user gives it."""

import difflib

from skerry_domain.errors import BadInputError
from skerry_runtime.events import TOPICS, Event


def find_topic(name: str, namespace: str | None = None) -> type[Event]:
    """With or without its namespace, which may be any if none is given, and its version."""
    kinds: dict[str, type[Event]] = {}
    namespace = namespace or name.partition(".")[0]
    for kind, topic in sorted(TOPICS.items(), key=lambda pair: pair[1].name):
        for known in (topic.full_name(namespace), topic.name, topic.name.rpartition(".")[0]):
            kinds[known] = kind
    if name in kinds:
        return kinds[name]
    close = difflib.get_close_matches(name, [topic.name for topic in TOPICS.values()], 1)
    hint = f"did you mean {close[0]}?" if close else "`skerry topics list` shows them"
    raise BadInputError(f"{name!r} is no topic; {hint}")
