import socket
import threading
import uuid
from contextlib import closing

import psycopg
import pytest

from skerry_domain.errors import UnavailableError
from skerry_runtime.calls.standby import relaying
from skerry_runtime.stores.postgres import PostgresStore
from support.commands import eventually


def test_a_relay_copies_both_ways_and_hangs_up_when_it_ends(free_port):
    with socket.create_server(("127.0.0.1", 0)) as server:
        with relaying("127.0.0.1", free_port, lambda: f"127.0.0.1:{server.getsockname()[1]}"):
            caller = socket.create_connection(("127.0.0.1", free_port), timeout=10)
            caller.sendall(b"question")
            served, _ = server.accept()
            assert served.recv(100) == b"question"
            served.sendall(b"answer")
            assert caller.recv(100) == b"answer"
        with caller, served:
            assert caller.recv(100) == b""
    # The process that takes over needs the port at once.
    socket.create_server(("127.0.0.1", free_port)).close()


def test_a_relay_with_nobody_at_work_hangs_up(free_port):
    with (
        relaying("127.0.0.1", free_port, lambda: None),
        socket.create_connection(("127.0.0.1", free_port), timeout=10) as caller,
    ):
        assert caller.recv(100) == b""


def test_a_process_that_was_replaced_while_it_was_cut_off_is_told(postgres_url):
    schema, told = f"s{uuid.uuid4().hex}", threading.Event()
    first = PostgresStore(postgres_url, schema, None, on_displaced=told.set)
    with psycopg.connect(postgres_url, autocommit=True) as other:
        sessions = "FROM pg_stat_activity WHERE application_name = %s"
        other.execute(f"SELECT pg_terminate_backend(pid) {sessions}", [schema])
        eventually(lambda: not other.execute(f"SELECT {sessions}", [schema]).rowcount)
    with closing(PostgresStore(postgres_url, schema, None)):
        for is_known in (False, True):
            with pytest.raises(UnavailableError), first.transaction():
                pass
            assert told.is_set() == first.is_displaced == is_known
