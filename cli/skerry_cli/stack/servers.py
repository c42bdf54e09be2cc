"""The broker and the database of a local plant: those that the settings name, or new ones."""

import tempfile
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from pydantic import SecretStr

from skerry_cli.output import messages
from skerry_cli.stack import broker
from skerry_cli.stack.addresses import Addresses
from skerry_cli.stack.database import start_postgres
from skerry_cli.stack.processes import Processes
from skerry_cli.stack.security import Security
from skerry_domain.errors import UnavailableError
from skerry_runtime.bus import kafka
from skerry_runtime.settings import Settings
from skerry_runtime.stores.database import connect


class Servers:
    def __init__(self, settings: Settings, *, must_last: bool) -> None:
        """Checks what is needed, before anything is started."""
        self._settings, self._lacks = settings, None
        self._has_broker = "kafka_bootstrap" in settings.model_fields_set
        if self._has_broker:
            kafka.open_admin(settings)
        else:
            self._lacks = broker.what_kafka_lacks()
        if self._lacks and must_last:
            raise UnavailableError(
                f"{self._lacks}, so Kafka cannot be started; "
                "install Java 17 and Maven, or set SKERRY_KAFKA_BOOTSTRAP"
            )
        if settings.database_url is not None:
            connect(settings.database_url.get_secret_value()).close()
        self.broker_kind = "in-memory" if self._lacks else "kafka"

    def start(
        self,
        processes: Processes,
        folder: Path,
        addresses: Addresses,
        cleanup: ExitStack,
        say: Callable[[str], None],
        security: Security | None = None,
    ) -> Settings:
        """Settings that lead to the servers, with every topic made."""
        found: dict[str, Any] = {"create_topics": False}
        if self._lacks:
            messages.print(f"{self._lacks}, so an in-memory broker stands in for Apache Kafka.")
            self._stand_in = broker.InMemoryBroker(self._settings.namespace)
            # It answers a fetch only when the wait is over.
            found |= {"kafka_bootstrap": self._stand_in.address, "kafka_fetch_wait_ms": 20}
            found |= {"topic_partitions": self._stand_in.partitions}
        elif not self._has_broker:
            say("Starting Apache Kafka")
            ports = addresses.kafka, addresses.controller
            more = security.broker_properties(*ports) if security else {}
            address = broker.start_kafka(processes, folder / "kafka", *ports, more)
            found |= security.own_settings() if security else {}
            found |= {"kafka_bootstrap": address, "topic_partitions": 1}
        if self._settings.database_url is None:
            say("Starting PostgreSQL")
            # Not in the data folder, whose path may be too long for a socket.
            sockets = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="skerry-")))
            cleanup.callback(processes.stop)
            found["database_url"] = SecretStr(
                start_postgres(processes, folder / "postgres", sockets)
            )
        settings = self._settings.model_copy(update=found)
        if not self._lacks:
            say("Making the topics")
            if not self._has_broker:
                processes.wait_for("Kafka", lambda: broker.is_listening(addresses.kafka))
            admin = kafka.open_admin(settings, patience_seconds=60)
            if self._settings.create_topics:
                kafka.create_topics(admin, settings)
            if security is not None:
                security.add_kafka_users(settings, addresses.grpc)
        return settings
