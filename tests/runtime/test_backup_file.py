"""The backup file on PostgreSQL, and on TimescaleDB under `make test-timescale`."""

import os
import uuid
import zipfile
from contextlib import closing

import pytest
from fuzz.mutations import damaged_bytes, fuzzed

from skerry_cli.recovery.archive import load_backup, read_manifest, write_backup
from skerry_cli.recovery.schemas import migrations_of, opened
from skerry_domain.errors import BadInputError, SkerryError
from skerry_domain.readings import Reading
from skerry_runtime.bus.kafka import Record
from skerry_runtime.settings import Settings
from skerry_runtime.stores.migrate import migrate
from skerry_runtime.stores.postgres import PostgresStore
from skerry_runtime.stores.tables import READINGS
from support.plants import at

TIMESCALE_URL = os.environ.get("SKERRY_TEST_TIMESCALE_URL")
ODD = "tab\t, line\n, \\N and é"
ROWS = [Reading(at(200 * n), ODD, "grid", 0.1 + 0.2, 1e-300, "measured") for n in range(3)]
UNSENT = Record("topic", "test", bytes(range(256)), {"a": ODD})


class Database:
    def __init__(self, url):
        self.url, self.namespace = url, f"test_{uuid.uuid4().hex[:8]}"
        self.schema = f"{self.namespace}_ingest"

    def connection(self):
        return opened(Settings(database_url=self.url))

    def store(self):
        return closing(PostgresStore(self.url, self.schema, migrations_of("ingest")))

    def back_up(self, path):
        with self.connection() as connection:
            return write_backup(connection, self.namespace, path)

    def load(self, path):
        with self.connection() as connection, connection.transaction():
            load_backup(connection, read_manifest(path), path)

    def readings(self):
        with self.store() as store, store.transaction():
            return store.select(READINGS, "test", at(0), at(1000))


@pytest.fixture(scope="module", params=["postgres", *(["timescale"] if TIMESCALE_URL else [])])
def url(request):
    is_plain = request.param == "postgres"
    return request.getfixturevalue("postgres_url") if is_plain else TIMESCALE_URL


def filled(url):
    database = Database(url)
    with database.store() as store, store.transaction():
        store.upsert(READINGS, "test", ROWS)
        store.add_to_outbox([UNSENT])
    return database


@pytest.fixture(scope="module")
def backed_up(url, tmp_path_factory):
    database, path = filled(url), tmp_path_factory.mktemp("backup") / "b.zip"
    database.back_up(path)
    return database, path


def test_rows_come_back_exactly_and_the_outbox_keeps_its_order(url, tmp_path):
    (database := filled(url)).back_up(path := tmp_path / "b.zip")
    assert (list(tmp_path.iterdir()), path.stat().st_mode & 0o077) == ([path], 0)
    with database.store() as store, store.transaction():
        store.erase(READINGS, "test")
    database.load(path)
    assert database.readings() == ROWS
    with database.store() as store:
        with store.transaction():
            store.add_to_outbox([later := UNSENT._replace(value=b"later")])
        with store.take_from_outbox() as records:
            assert records == [UNSENT, later]
    with pytest.raises(BadInputError, match="replaces no file"):
        database.back_up(path)


def test_a_backup_of_an_earlier_release_is_migrated_and_one_of_a_later_is_refused(url, tmp_path):
    database, first = Database(url), frozenset({("runtime", 1), ("service", 1)})
    with database.connection() as connection:
        connection.execute(f"SET search_path = {database.schema}")
        migrate(connection, database.schema, migrations_of("ingest"), first)
        connection.execute("INSERT INTO readings VALUES ('test', %s, %s, %s, %s, %s, %s)", ROWS[0])
        assert database.back_up(tmp_path / "earlier.zip").services["ingest"].version == first
        connection.execute("INSERT INTO migrations VALUES ('service', 9999)")
        database.back_up(tmp_path / "later.zip")
    database.load(tmp_path / "earlier.zip")
    with pytest.raises(SkerryError, match="newer Skerry"):
        database.load(tmp_path / "later.zip")
    assert database.readings() == ROWS[:1]


def test_a_schema_stays_its_services_own(url, tmp_path):
    database = filled(url)
    database.back_up(path := tmp_path / "b.zip")
    with database.connection() as connection:
        role = database.namespace
        connection.execute(f"CREATE ROLE {role}; ALTER SCHEMA {database.schema} OWNER TO {role}")
        database.load(path)
        connection.execute(f"SET ROLE {role}")
        assert connection.execute(f"DELETE FROM {database.schema}.readings").rowcount == 3


def test_a_table_that_lacks_a_row_is_refused(backed_up, tmp_path):
    database, sound = backed_up
    with zipfile.ZipFile(sound) as old, zipfile.ZipFile(tmp_path / "short.zip", "w") as new:
        for name in old.namelist():
            is_cut = name == "ingest/readings.tsv"
            new.writestr(name, b"".join(old.read(name).splitlines(True)[is_cut:]))
    with pytest.raises(BadInputError, match="has 2 of 3 rows"):
        database.load(tmp_path / "short.zip")
    assert database.readings() == ROWS


@fuzzed
def test_a_damaged_file_changes_no_row(backed_up, random):
    database, sound = backed_up
    (path := sound.with_name("damaged.zip")).write_bytes(damaged_bytes(sound.read_bytes(), random))
    try:
        database.load(path)
    except BadInputError as error:
        assert str(path) in str(error)
    assert database.readings() == ROWS
