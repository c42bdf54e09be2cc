"""`skerry topics`"""

import json
from typing import Annotated, Any

import typer

from skerry_cli.commands.options import DataFolder
from skerry_cli.output import JsonFlag, aligned, messages, print_json, printable, results
from skerry_domain.errors import BadInputError

app = typer.Typer(no_args_is_help=True, help="List the topics, and decode their events.")

_SHOWN_ITEMS = 3


@app.command("list")
def list_(data_dir: DataFolder = None, as_json: JsonFlag = False) -> None:
    """Show every topic, and how many events the broker holds of it."""
    from skerry_cli.connection import broker_settings
    from skerry_cli.topics.reading import held_offsets
    from skerry_runtime.avro import codec
    from skerry_runtime.events import TOPICS

    settings = broker_settings(data_dir)
    kinds = {topic.full_name(settings.namespace): kind for kind, topic in TOPICS.items()}
    held = {}
    if "kafka_bootstrap" in settings.model_fields_set:
        held = held_offsets(settings, list(kinds))
    else:
        messages.print("There is no plant here and no broker is set, so events are not counted.")
    listed: list[dict[str, Any]] = []
    for name, kind in sorted(kinds.items()):
        topic, own = TOPICS[kind], [kept for place, kept in held.items() if place[0] == name]
        listed.append(
            {
                "topic": name,
                "description": " ".join(codec(kind).schema["doc"].split()),
                "key": topic.key,
                "retention_days": topic.retention_days,
                "owner": topic.owner,
                "readers": topic.readers,
                "partitions": len(own) or None,
                "events": sum(map(len, own)) if own else None,
            }
        )
    if as_json:
        print_json({"topics": listed})
        return
    rows = [["topic", "owner", "key", "retention", "partitions", "events"]]
    for one in listed:
        kept = f"{one['retention_days']} d" if one["retention_days"] else "compacted"
        counts = ["-" if one[name] is None else f"{one[name]:,}" for name in rows[0][-2:]]
        rows.append([one["topic"], one["owner"], one["key"], kept, *counts])
    results.print("\n".join(aligned(rows, [True] * 3 + [False] * 3)))


def _shortened(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _shortened(part) for name, part in value.items()}
    if not isinstance(value, list):
        return value
    more = [f"and {len(value) - _SHOWN_ITEMS} more"] if len(value) > _SHOWN_ITEMS else []
    return [_shortened(part) for part in value[:_SHOWN_ITEMS]] + more


def _show(record: dict[str, Any]) -> None:
    place = "{time} {topic}[{partition}]@{offset} {key}".format(**record)
    if "error" in record:
        content = f"cannot be decoded: {record['error']}"
    else:
        content = json.dumps(_shortened(record["event"]), ensure_ascii=False)
    results.print(f"{printable(place)}\n  {printable(content)}")


@app.command()
def tail(
    topics: Annotated[list[str], typer.Argument(help="Such as prices.v1, or just prices.")],
    from_start: Annotated[
        bool, typer.Option("--from-start", help="Begin with the oldest event that is kept.")
    ] = False,
    follow: Annotated[bool, typer.Option(help="Wait for new events.")] = True,
    limit: Annotated[int | None, typer.Option(min=1, help="Stop after this many events.")] = None,
    community: Annotated[str | None, typer.Option(help="Only this community's events.")] = None,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """Decode events as they come. With --json each is one line, and no list is shortened."""
    from contextlib import suppress
    from itertools import islice

    from skerry_cli.connection import broker_settings
    from skerry_cli.topics.decoding import decoded, key_of
    from skerry_cli.topics.names import find_topic
    from skerry_cli.topics.reading import records
    from skerry_runtime.events import TOPICS

    if not (follow or from_start):
        raise BadInputError("--no-follow would show nothing without --from-start")
    settings = broker_settings(data_dir)
    chosen = [find_topic(name, settings.namespace) for name in topics]
    if "kafka_bootstrap" not in settings.model_fields_set:
        raise BadInputError(
            "there is no plant here; give --data-dir, or set SKERRY_KAFKA_BOOTSTRAP"
        )
    kinds = {TOPICS[kind].full_name(settings.namespace): kind for kind in chosen}
    wanted = (
        message
        for message in records(settings, list(kinds), from_start=from_start, follow=follow)
        if community is None or f"{key_of(message)}/".startswith(f"{community}/")
    )
    record = None
    with suppress(KeyboardInterrupt):
        for message in islice(wanted, limit):
            record = decoded(message, kinds[message.topic() or ""])
            print_json(record) if as_json else _show(record)
    if record is None:
        messages.print("There was no event" + (f" of {community!r}." if community else "."))
