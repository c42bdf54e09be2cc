"""Keeps a broker's ACLs as the policies have them, and makes and removes its SCRAM users."""

import logging
import threading
import time
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Future
from contextlib import contextmanager
from typing import Any, NamedTuple

from confluent_kafka import KafkaError, KafkaException
from confluent_kafka import admin as kafka_admin
from prometheus_client import Gauge

from skerry_aai.clients import Client
from skerry_aai.facts import Community
from skerry_aai.policy import Policy
from skerry_aai.topic_acls import Acl, TopicAcls
from skerry_domain.errors import UnavailableError
from skerry_runtime.bus import kafka
from skerry_runtime.security.transport import kafka_login, kafka_user
from skerry_runtime.settings import Settings

log = logging.getLogger(__name__)

BEHIND = Gauge("skerry_aai_acls_behind", "1 while the broker's ACLs cannot be brought up to date.")

# The library's types for these are incomplete.
_api: Any = kafka_admin
_SCRAM_ITERATIONS = 4096
_TIMEOUT_SECONDS = 30
# Every decision waits while a password is set.
_PASSWORD_TIMEOUT_SECONDS = 5
_CHECK_SECONDS = 60
_RETRY_SECONDS = 2
_BATCH = 1000


def _wait_for(futures: Mapping[Any, Future[Any]], harmless: int | None = None) -> None:
    for future in futures.values():
        try:
            future.result()
        except KafkaException as error:
            if error.args[0].code() != harmless:
                raise UnavailableError(
                    f"Kafka did not take a change: {error.args[0].str()}"
                ) from None


def _fields(acl: Acl) -> tuple[Any, ...]:
    return (
        _api.ResourceType[acl.resource.upper()],
        acl.name,
        _api.ResourcePatternType["PREFIXED" if acl.is_prefix else "LITERAL"],
        f"User:{acl.user}",
        "*",
        _api.AclOperation[acl.operation.upper()],
        _api.AclPermissionType.ALLOW,
    )


def _batches(items: Iterable[tuple[Any, ...]]) -> list[list[tuple[Any, ...]]]:
    listed = list(items)
    return [listed[first : first + _BATCH] for first in range(0, len(listed), _BATCH)]


class Broker:
    """It touches only users whose names start with the namespace and a dot, and never its own."""

    def __init__(self, settings: Settings) -> None:
        self._admin: Any = kafka.open_admin(settings)
        self.namespace = settings.namespace
        self._own = f"User:{(kafka_login(settings) or ('',))[0]}"

    def set_passwords(
        self, passwords: Mapping[str, str], seconds: int = _PASSWORD_TIMEOUT_SECONDS
    ) -> None:
        """By client id."""
        scram = _api.ScramCredentialInfo(_api.ScramMechanism.SCRAM_SHA_512, _SCRAM_ITERATIONS)
        changes = [
            _api.UserScramCredentialUpsertion(kafka_user(self.namespace, name), scram, one.encode())
            for name, one in passwords.items()
        ]
        _wait_for(self._admin.alter_user_scram_credentials(changes, request_timeout=seconds))

    def remove_password(self, client_id: str) -> None:
        change = _api.UserScramCredentialDeletion(
            kafka_user(self.namespace, client_id), _api.ScramMechanism.SCRAM_SHA_512
        )
        answer = self._admin.alter_user_scram_credentials(
            [change], request_timeout=_PASSWORD_TIMEOUT_SECONDS
        )
        _wait_for(answer, harmless=KafkaError.RESOURCE_NOT_FOUND)

    def _present(self) -> set[tuple[Any, ...]]:
        kinds, allowing = _api.ResourceType.ANY, _api.AclPermissionType.ALLOW
        anything = _api.AclBindingFilter(
            kinds, None, _api.ResourcePatternType.ANY, None, None, _api.AclOperation.ANY, allowing
        )
        answer = self._admin.describe_acls(anything, request_timeout=_TIMEOUT_SECONDS)
        _wait_for({"": answer})
        return {
            (
                one.restype,
                one.name,
                one.resource_pattern_type,
                one.principal,
                one.host,
                one.operation,
                one.permission_type,
            )
            for one in answer.result()
            if one.principal.startswith(f"User:{self.namespace}.") and one.principal != self._own
        }

    def apply(self, acls: set[Acl]) -> None:
        present = self._present()
        wanted = {_fields(acl) for acl in acls if f"User:{acl.user}" != self._own}
        for batch in _batches(present - wanted):
            filters = [_api.AclBindingFilter(*fields) for fields in batch]
            _wait_for(self._admin.delete_acls(filters, request_timeout=_TIMEOUT_SECONDS))
        for batch in _batches(wanted - present):
            bindings = [_api.AclBinding(*fields) for fields in batch]
            _wait_for(self._admin.create_acls(bindings, request_timeout=_TIMEOUT_SECONDS))
        if present != wanted:
            counts = {"added": len(wanted - present), "removed": len(present - wanted)}
            log.info("Kafka's ACLs were changed", extra=counts)


class Basis(NamedTuple):
    """All that ACLs follow from."""

    policy: Policy
    clients: list[Client]
    communities: dict[str, Community]


class AclKeeper:
    """Works on a thread of its own, so that a slow broker holds up no decision."""

    def __init__(self, broker: Broker, basis: Basis) -> None:
        self._broker, self._basis = broker, basis
        self._acls, self._changed = TopicAcls(broker.namespace), threading.Event()

    def follow(self, basis: Basis) -> None:
        if basis != self._basis:
            self._basis = basis
            self._changed.set()

    def _apply(self) -> None:
        self._broker.apply(self._acls.derive(*self._basis))

    @contextmanager
    def running(self) -> Iterator[None]:
        """aai serves only once the ACLs stand, so that services can wait for it."""
        try:
            self._apply()
        except UnavailableError as error:
            raise UnavailableError(
                f"{error}; give aai's Kafka user the right to alter the cluster, "
                "or set SKERRY_AAI_MANAGE_KAFKA=false"
            ) from None
        stopping = threading.Event()

        def keep() -> None:
            while True:
                self._changed.wait(_CHECK_SECONDS)
                self._changed.clear()
                if stopping.is_set():
                    return
                try:
                    self._apply()
                    BEHIND.set(0)
                except Exception as error:
                    log.warning("Kafka's ACLs are behind", extra={"cause": str(error)})
                    BEHIND.set(1)
                    time.sleep(_RETRY_SECONDS)
                    self._changed.set()

        threading.Thread(target=keep, name="acls", daemon=True).start()
        try:
            yield
        finally:
            stopping.set()
            self._changed.set()
