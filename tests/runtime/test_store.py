"""The same behaviour in memory, on PostgreSQL and, when one is given, on TimescaleDB."""

import os
import threading
import uuid
from contextlib import closing, nullcontext
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import skerry_ingest
from skerry_domain.errors import SkerryError, UnavailableError
from skerry_domain.readings import QUALITIES, Batch, Reading
from skerry_domain.slots import EPOCH, HOUR, slots_between
from skerry_runtime.clock import Stage, SteppedClock, Timer
from skerry_runtime.events import Tick
from skerry_runtime.process.dispatch import Dispatcher
from skerry_runtime.process.unit_of_work import UnitOfWork
from skerry_runtime.security.signing import SimulatedKeys
from skerry_runtime.stores.database import connect
from skerry_runtime.stores.postgres import PostgresStore, SchemaBusyError
from skerry_runtime.stores.store import MemoryStore
from skerry_runtime.stores.tables import READINGS, store_readings
from support.plants import at

MIGRATIONS = Path(skerry_ingest.__file__).with_name("migrations")
SERVICE_MIGRATIONS = sorted(MIGRATIONS.parents[2].glob("*/*/migrations"))
TIMESCALE_URL = os.environ.get("SKERRY_TEST_TIMESCALE_URL")
DATABASES = ["postgres", *(["timescale"] if TIMESCALE_URL else [])]


@dataclass(frozen=True)
class Note:
    """A document."""

    text: str


def reading(hours, kwh=1.0, site="a"):
    return Reading(at(hours), site, "grid", kwh, 0.0, "measured")


def url_for(request):
    return (
        TIMESCALE_URL if request.param == "timescale" else request.getfixturevalue("postgres_url")
    )


@pytest.fixture(params=DATABASES)
def url(request):
    return url_for(request)


@pytest.fixture
def schema():
    return f"test_{uuid.uuid4().hex}"


@pytest.fixture
def database(url, schema):
    with closing(PostgresStore(url, schema, MIGRATIONS)) as opened:
        yield opened


@pytest.fixture(params=["memory", *DATABASES])
def store(request, schema):
    if request.param == "memory":
        opened = nullcontext(MemoryStore())
    else:
        opened = closing(PostgresStore(url_for(request), schema, MIGRATIONS))
    with opened as any_store:
        yield any_store


def query(url, statement, *values):
    with connect(url) as connection:
        return connection.execute(statement, values or None).fetchall()


def test_a_repeated_batch_is_stored_once(store):
    batch = [reading(0), reading(0, site="b"), reading(24 * 40)]
    assert store.upsert(READINGS, "c", batch) == batch
    assert store.upsert(READINGS, "c", batch) == []
    assert sorted(store.select(READINGS, "c", at(0), at(9999))) == batch


def test_a_batch_comes_out_by_meter_and_time_with_every_bit(store):
    rows = [
        reading(-24 * 9500, 0.1 + 0.2, "a"),
        reading(0.25, 5e-324, "a")._replace(quality="filled", export_kwh=7.0),
        reading(1, 3.0, "a")._replace(quality="estimated"),
        reading(0, 2.0, "Ä"),
    ]
    store.upsert(READINGS, "c", [reading(2), *reversed(rows)])
    store.upsert(READINGS, "other", [reading(0.5)])

    def found(**equal):
        return list(store.select_batch(READINGS, "c", rows[0].start, at(2), **equal).rows())

    assert (found(), found(site="Ä"), found(site="nobody")) == (rows, rows[3:], [])


def test_only_corrections_count_as_changes(store):
    store.upsert(READINGS, "c", [reading(0), reading(1)])
    assert store.upsert(READINGS, "c", [reading(0), reading(1, 2.5)]) == [reading(1, 2.5)]
    assert store.select(READINGS, "c", at(1), at(2)) == [reading(1, 2.5)]


def test_a_span_is_half_open_ordered_and_of_one_community(store):
    store.upsert(READINGS, "c", [reading(2), reading(1), reading(0), reading(3)])
    store.upsert(READINGS, "other", [reading(1.5)])
    assert store.select(READINGS, "c", at(1), at(3)) == [reading(1), reading(2)]


def test_users_text_stays_text(store):
    name = "x'); DROP TABLE readings; -- %s ü{}"
    store.upsert(READINGS, name, [reading(0, site=name)])
    assert store.select(READINGS, name, at(0), at(1)) == [reading(0, site=name)]


def test_documents(store):
    for key in ("b", "a", "c", "b"):
        store.put(key, Note(key))
    store.delete(Note, "c")
    assert store.all(Note) == [Note("a"), Note("b")]
    assert store.get(Note, "c") is None


def test_the_first_document_stays(store):
    assert [store.put_first("k", Note(text)) for text in "ab"] == [Note("a"), Note("a")]
    assert store.get(Note, "k") == Note("a")


def test_rows_are_chosen_by_any_of_several_values(store):
    store.append(READINGS, "c", [reading(0, site=site) for site in "abc"])
    chosen = store.select(READINGS, "c", at(0), at(1), site={"a", "c", "z"}, meter="grid")
    assert sorted(row.site for row in chosen) == ["a", "c"]
    assert store.select(READINGS, "c", at(0), at(1), site=[]) == []


def test_data_outlives_the_process_that_wrote_it(database, url, schema):
    database.put("k", Note("kept"))
    database.upsert(READINGS, "c", [reading(0)])
    with pytest.raises(SchemaBusyError):
        PostgresStore(url, schema, MIGRATIONS)
    database.close()
    query(url, "SELECT pg_advisory_lock(hashtext(%s)), pg_advisory_unlock_all()", schema)
    with closing(PostgresStore(url, schema, MIGRATIONS)) as again:
        assert again.get(Note, "k") == Note("kept")
        assert again.select(READINGS, "c", at(0), at(1)) == [reading(0)]


def test_a_corrected_value_is_kept(database, url, schema):
    database.upsert(READINGS, "c", [reading(0, 1.0)])
    database.upsert(READINGS, "c", [reading(0, 2.0)])
    assert query(url, f"SELECT import_kwh FROM {schema}.replaced_readings") == [(1.0,)]


@pytest.mark.parametrize("folder", SERVICE_MIGRATIONS, ids=lambda path: path.parent.name)
def test_readings_are_hypertables_exactly_where_timescale_is(url, schema, folder):
    PostgresStore(url, schema, folder).close()
    series = query(
        url,
        "SELECT tablename FROM pg_tables WHERE schemaname = %s AND tablename = ANY(%s)",
        schema,
        ["readings", "meter_days", "weather", "activated_units", "reserve_units"],
    )
    assert series or folder.parent.name not in ("skerry_ingest", "skerry_settlement")
    if url == TIMESCALE_URL:
        found = "SELECT hypertable_name FROM timescaledb_information.hypertables"
        assert sorted(query(url, f"{found} WHERE hypertable_schema = %s", schema)) == sorted(series)
    else:
        assert query(url, "SELECT 1 FROM pg_extension WHERE extname = 'timescaledb'") == []


def test_a_schema_from_a_later_release_is_left_alone(url, schema):
    PostgresStore(url, schema, MIGRATIONS).close()
    query(url, f"INSERT INTO {schema}.migrations VALUES ('service', 9999) RETURNING 1")
    with pytest.raises(SkerryError, match="newer Skerry"):
        PostgresStore(url, schema, MIGRATIONS)


class Wire:
    def __init__(self):
        self.is_up, self.keys = True, []

    def send(self, records):
        if not self.is_up:
            raise UnavailableError("down")
        self.keys += [record.key for record in records]


def test_a_failed_handler_stores_and_publishes_nothing(database):
    work = UnitOfWork("test", wire := Wire(), database, SimulatedKeys())
    with pytest.raises(ZeroDivisionError), work.begin():
        database.put("k", Note("lost"))
        work.publish(Tick("c", at(0), 0))
        raise ZeroDivisionError
    work.relay()
    assert (database.get(Note, "k"), wire.keys) == (None, [])


def test_events_wait_in_the_outbox_in_order_for_the_next_process(database):
    work = UnitOfWork("test", wire := Wire(), database, SimulatedKeys())
    wire.is_up, keys = False, [str(number) for number in range(230)]
    for key in keys:
        with work.begin():
            work.publish(Tick(key, at(0), 0))
    wire.is_up = True
    UnitOfWork("test", wire, database, SimulatedKeys()).relay()
    assert wire.keys == keys


def test_many_readings_take_the_quick_way_in_and_come_out_the_same(store):
    meters = [("a", "grid"), ("längere", "pv"), ("b", "grid")]
    slots = np.tile(slots_between(EPOCH, at(0)) + np.arange(300), 3)
    energy_kwh = np.random.default_rng(0).random((2, 900))
    batch = Batch(meters, np.repeat([0, 1, 2], 300), slots, slots % 3, energy_kwh)
    expected = [
        Reading(at(n % 300 / 4), *meters[n // 300], *energy_kwh[:, n], QUALITIES[slots[n] % 3])
        for n in range(900)
    ]
    assert len(store_readings(store, "c", batch)) == 900
    assert sorted(store.select(READINGS, "c", at(0), at(99))) == sorted(expected)
    energy_kwh[0, 450] = 7
    assert list(store_readings(store, "c", batch).rows()) == [expected[450]._replace(import_kwh=7)]


def test_erasing_by_age_and_by_site(store):
    store.upsert(
        READINGS, "c", [reading(0), reading(1), reading(1, site="b"), reading(2, site="b")]
    )
    store.upsert(READINGS, "other", [reading(0, site="b")])
    store.erase(READINGS, "c", before=at(1))
    assert store.select(READINGS, "c", at(0), at(9), site="a") == [reading(1)]
    store.erase(READINGS, "c", site="b")
    assert store.select(READINGS, "c", at(0), at(9)) == [reading(1)]
    assert [store.oldest(READINGS, name) for name in ("c", "other", "none")] == [at(1), at(0), None]


def test_one_communitys_failing_job_spares_the_others(database):
    def job(key):
        database.put(key, Note(key))
        if key == "bad":
            raise ZeroDivisionError

    work, clock = UnitOfWork("test", Wire(), database, SimulatedKeys()), SteppedClock(at(0))
    timer = Timer(
        "each", HOUR, Stage.DECIDE, lambda: [partial(job, key) for key in ("a", "bad", "c")]
    )
    assert Dispatcher("test", clock, work, threading.Event(), SimulatedKeys()).fire(timer, at(0))
    assert database.all(Note) == [Note("a"), Note("c")]
