"""Shares a service's partitions among its replicas, by advisory locks in PostgreSQL.

A lock belongs to the session that also does the replica's writes. So a replica that has lost a
partition cannot write for it, however late it learns of the loss.
"""

import uuid
from itertools import count
from typing import Any

import psycopg

from skerry_domain.errors import BadInputError
from skerry_runtime.bus.partitioner import partition_of

Connection = psycopg.Connection[Any]


class PartitionLocks:
    def __init__(self, schema: str, partitions: int, address: str) -> None:
        """`address` is where the other replicas reach this one."""
        self.partitions, self._address, self._id = partitions, address, uuid.uuid4()
        self._seat_locks, self._partition_locks = f"{schema} seats", f"{schema} partitions"
        # The lowest number that no other live replica had.
        self.seat = 0
        self.held: frozenset[int] = frozenset()

    def join(self, connection: Connection) -> None:
        """On each new session: take a seat, and keep what nobody else has served meanwhile."""
        with connection.transaction():
            connection.execute("LOCK TABLE partitions IN EXCLUSIVE MODE")
            self._agree_on_count(connection)
            if not _lock(connection, self._seat_locks, self.seat):
                self.seat = next(n for n in count() if _lock(connection, self._seat_locks, n))
            rows = connection.execute("SELECT number FROM partitions WHERE holder = %s", [self._id])
            untouched = self.held & {number for (number,) in rows}
            self.held = frozenset(
                number for number in untouched if _lock(connection, self._partition_locks, number)
            )

    def _agree_on_count(self, connection: Connection) -> None:
        [(known,)] = connection.execute("SELECT count(*) FROM partitions")
        if known == self.partitions:
            return
        if self._seats(connection):
            raise BadInputError(
                f"SKERRY_TOPIC_PARTITIONS is {self.partitions}, but running replicas have {known}; "
                "stop them all before you change it"
            )
        connection.execute("DELETE FROM partitions")
        connection.execute(
            "INSERT INTO partitions SELECT generate_series(0, %s - 1)", [self.partitions]
        )
        connection.execute("UPDATE outbox SET partition = 0")

    def _seats(self, connection: Connection) -> list[int]:
        rows = connection.execute(
            "SELECT objid::int FROM pg_locks WHERE locktype = 'advisory' AND objsubid = 2 "
            "AND classid = hashtext(%s)::oid AND granted "
            "AND database = (SELECT oid FROM pg_database WHERE datname = current_database()) "
            "ORDER BY 1",
            [self._seat_locks],
        )
        return [seat for (seat,) in rows]

    def rebalance(self, connection: Connection) -> frozenset[int]:
        """Give up or take partitions until this replica has its share. Returns those it took."""
        # In turn, so that replicas that start together find the same signing key when they build.
        connection.execute("SELECT pg_advisory_xact_lock(hashtext(%s))", [self._seat_locks])
        seats = self._seats(connection)
        even, left_over = divmod(self.partitions, len(seats))
        share, before = even + (seats.index(self.seat) < left_over), self.held
        for number in sorted(before)[share:]:
            self.held -= {number}
            connection.execute(
                "SELECT pg_advisory_unlock(hashtext(%s), %s)", [self._partition_locks, number]
            )
        for number in range(self.partitions):
            is_wanted = len(self.held) < share and number not in self.held
            if is_wanted and _lock(connection, self._partition_locks, number):
                self.held |= {number}
                connection.execute(
                    "UPDATE partitions SET holder = %s, address = %s WHERE number = %s",
                    [self._id, self._address, number],
                )
        return self.held - before

    def holder_address(self, connection: Connection, community: str) -> str | None:
        """Of the other replica that last took a community's partition."""
        row = connection.execute(
            "SELECT address FROM partitions WHERE number = %s AND address <> %s",
            [partition_of(community, self.partitions), self._address],
        ).fetchone()
        return row[0] if row else None

    def outbox_partition(self, community: str) -> int:
        """A dead letter may name a community that another replica serves."""
        number = partition_of(community, self.partitions)
        return number if number in self.held else min(self.held, default=number)


def _lock(connection: Connection, family: str, number: int) -> bool:
    taken = connection.execute("SELECT pg_try_advisory_lock(hashtext(%s), %s)", [family, number])
    return taken.fetchone() == (True,)
