"""Puts a database back, and brings it into line with what Kafka has seen since."""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import closing
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, NoReturn

from confluent_kafka import KafkaException
from psycopg import sql

import skerry_bsp.recovery
import skerry_ingest.recovery
import skerry_market_gateway.recovery
from skerry_cli.recovery.archive import load_backup, read_manifest
from skerry_cli.recovery.history import History
from skerry_cli.recovery.rewinding import rewind
from skerry_cli.recovery.schemas import (
    Connection,
    database_url,
    migrations_of,
    opened,
    require_stopped,
    schemas_in,
)
from skerry_domain.errors import BadInputError, ConflictError, UnavailableError
from skerry_domain.slots import EPOCH, stamp
from skerry_runtime.clock import WallClock
from skerry_runtime.events import TOPICS, Checkpoint
from skerry_runtime.service import Context, Subscription
from skerry_runtime.settings import Settings
from skerry_runtime.stores.database import schema_name
from skerry_runtime.stores.postgres import PostgresStore

# For the services' clocks, and for a unit of work that was under way at the backup's instant.
_MARGIN = timedelta(minutes=5)
_RECOVERIES: dict[str, Callable[[Context], Sequence[Subscription[Any]]]] = {
    "ingest": skerry_ingest.recovery.build,
    "bsp": skerry_bsp.recovery.build,
    "market-gateway": skerry_market_gateway.recovery.build,
}


class _Alone:
    """What a service takes back was published already, and no other service runs."""

    def publish(self, event: object) -> NoReturn:
        raise AssertionError("a recovery publishes nothing")

    def call(self, request: object, response: object) -> NoReturn:
        raise AssertionError("a recovery calls no service")


def _last_sign_of_life(connection: Connection, namespace: str) -> datetime:
    """Of the schema that is furthest behind, in case they were restored one by one."""
    statement = sql.SQL("SELECT max(kept_at) FROM {}")
    schemas = schemas_in(connection, namespace)
    moments = [
        moment
        for service in _RECOVERIES.keys() & schemas.keys()
        for (moment,) in connection.execute(
            statement.format(sql.Identifier(schemas[service], "bookmarks"))
        )
    ]
    return min(filter(None, moments), default=EPOCH + _MARGIN)


def _forks(connection: Connection, history: History, namespace: str) -> list[dict[str, Any]]:
    """The communities with a published checkpoint that the restored ledger does not reach."""
    restored: dict[str, int] = {}
    if schema := schemas_in(connection, namespace).get("settlement"):
        statement = sql.SQL("SELECT community, count(*) FROM {} GROUP BY 1")
        restored = dict(connection.execute(statement.format(sql.Identifier(schema, "log"))))
    latest: dict[str, Checkpoint] = {}
    for checkpoint in history.since(Checkpoint, EPOCH):
        # The latest, and not the largest: after an accepted fork, that one is no longer owed.
        if checkpoint.issued_at >= latest.setdefault(checkpoint.community, checkpoint).issued_at:
            latest[checkpoint.community] = checkpoint
    return [
        {"community": name, "published": checkpoint.size, "restored": restored.get(name, 0)}
        for name, checkpoint in sorted(latest.items())
        if checkpoint.size > restored.get(name, 0)
    ]


def _catch_up(
    settings: Settings, history: History, since: datetime
) -> tuple[Counter[str], list[str]]:
    """The events that were read again by topic, and the communities whose trading is stopped."""
    counts, stopped = Counter[str](), []
    for service, build in _RECOVERIES.items():
        schema = schema_name(settings.namespace, service)
        with closing(
            PostgresStore(database_url(settings), schema, migrations_of(service))
        ) as store:
            context = Context(settings, WallClock(), _Alone(), store, _Alone())
            for subscription in build(context):
                for event in history.since(subscription.kind, since - _MARGIN):
                    with store.transaction():
                        subscription.handler(event)
                    counts[TOPICS[subscription.kind].name] += 1
            if service == "market-gateway":
                with store.transaction():
                    stopped = skerry_market_gateway.recovery.stop_trading(context)
    return counts, stopped


def _load(connection: Connection, path: Path, namespace: str, *, replace: bool) -> datetime:
    manifest = read_manifest(path)
    if manifest.namespace != namespace:
        raise BadInputError(
            f"{path} is of the namespace {manifest.namespace[:100]!r}; set SKERRY_NAMESPACE to it"
        )
    if schemas_in(connection, namespace) and not replace:
        raise ConflictError(f"the database has data of {namespace!r}; --replace overwrites it")
    load_backup(connection, manifest, path)
    return manifest.taken_at


def restore(
    settings: Settings, path: Path | None, *, replace: bool, accept_fork: bool
) -> dict[str, Any]:
    """Without a path the database has been put back already. It is safe to repeat."""
    namespace = settings.namespace
    try:
        with opened(settings) as connection, connection.transaction():
            require_stopped(connection, namespace)
            if path is not None:
                as_of = _load(connection, path, namespace, replace=replace)
            elif schemas_in(connection, namespace):
                as_of = _last_sign_of_life(connection, namespace)
            else:
                raise BadInputError(f"the database has nothing of the namespace {namespace!r}")
            history = History(settings)
            if (forks := _forks(connection, history, namespace)) and not accept_fork:
                raise ConflictError(_fork_warning(forks))
            # Before the commit, so that a restored database is never ahead of its offsets.
            rewound = rewind(connection, history, namespace)
        caught_up, stopped = _catch_up(settings, history, as_of)
    except KafkaException as error:
        raise UnavailableError(f"Kafka failed: {error.args[0].str()}; restore again") from None
    return {
        "as_of": stamp(as_of),
        "records_to_handle_again": rewound.records,
        "expired_topics": rewound.expired,
        "events_taken_back": dict(caught_up),
        "unreadable_events": history.unreadable,
        "trading_stopped": stopped,
        "ledger_forks": forks,
    }


def _fork_warning(forks: list[dict[str, Any]]) -> str:
    listed = "; ".join(
        "{community!r} has {restored:,} of the {published:,} records".format(**one) for one in forks
    )
    return (
        f"the ledger would fall behind its published checkpoints ({listed}), and their proofs "
        "would fail for good. Nothing was changed. Use a later backup, or --accept-fork"
    )
