"""Moves the services' consumer groups back to where their restored schemas had read."""

from typing import NamedTuple

from psycopg import sql

from skerry_cli.recovery.history import History
from skerry_cli.recovery.schemas import Connection, schemas_in
from skerry_cli.topics.offsets import Place
from skerry_runtime.bus.topics import group_id
from skerry_runtime.events import TOPICS


class Rewound(NamedTuple):
    records: int
    # Topics whose retention has dropped records that the restored schemas have not seen.
    expired: list[str]


def _bookmarks(connection: Connection, schema: str) -> dict[Place, int]:
    statement = sql.SQL("SELECT topic, partition, next_offset FROM {}")
    rows = connection.execute(statement.format(sql.Identifier(schema, "bookmarks")))
    return {(topic, partition): offset for topic, partition, offset in rows}


def rewind(connection: Connection, history: History, namespace: str) -> Rewound:
    """Never forwards: reading a record again is harmless, and passing one over is not."""
    schemas = schemas_in(connection, namespace)
    marks = {service: _bookmarks(connection, schema) for service, schema in schemas.items()}
    ends = {place: bounds.stop for place, bounds in history.bounds.items()}
    if any(offset > ends.get(at, 0) for own in marks.values() for at, offset in own.items()):
        # They are offsets of a broker that is gone.
        for service, schema in schemas.items():
            connection.execute(
                sql.SQL("DELETE FROM {}").format(sql.Identifier(schema, "bookmarks"))
            )
            marks[service] = {}
    records, expired = 0, set()
    for service, own in marks.items():
        topics = {one.full_name(namespace) for one in TOPICS.values() if service in one.readers}
        if not (places := [place for place in history.bounds if place[0] in topics]):
            continue
        group, earlier = group_id(namespace, service), {}
        for place, committed in history.offsets.committed({group: places})[group].items():
            if (wanted := own.get(place, 0)) < committed:
                earlier[place] = max(wanted, history.bounds[place].start)
                records += max(committed - earlier[place], 0)
                if earlier[place] > wanted:
                    expired.add(place[0])
        if earlier:
            history.offsets.commit(group, earlier)
    return Rewound(records, sorted(expired))
