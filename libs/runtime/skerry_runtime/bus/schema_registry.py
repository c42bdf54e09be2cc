"""Registers a service's schemas with a registry that speaks Confluent's REST API."""

import base64
import json
import time
import urllib.error
import urllib.request
from contextlib import suppress
from http.client import HTTPException
from typing import Any
from urllib.parse import urlsplit

from skerry_domain.errors import BadInputError, UnauthenticatedError, UnavailableError
from skerry_runtime.avro import codec, header_of
from skerry_runtime.bus.framing import SchemaIds
from skerry_runtime.events import TOPICS
from skerry_runtime.security.transport import read_authority
from skerry_runtime.security.web import opener_for, require_safe
from skerry_runtime.settings import Settings

_TIMEOUT_SECONDS = 20
_PAUSES_SECONDS = (0.2, 1, 3)
_MOST_BYTES = 1 << 16
_LOGIN = "SKERRY_SCHEMA_REGISTRY_USERNAME and SKERRY_SCHEMA_REGISTRY_PASSWORD"


def register_schemas(settings: Settings, service: str) -> SchemaIds:
    """All at the start, so that no event ever waits for the registry."""
    if settings.schema_registry_url is None or service == "edge":
        return {}
    registry, ids = _Registry(settings.schema_registry_url, settings), {}
    for kind, topic in TOPICS.items():
        if topic.owner in (service, "all") and not topic.is_for_one_box:
            name = topic.full_name(settings.namespace)
            # The outbox may still hold events of an earlier release.
            for schema in (*codec(kind).retired_schemas, codec(kind).schema):
                ids[name, header_of(schema)] = registry.register(f"{name}-value", schema)
    return ids


class _Registry:
    def __init__(self, url: str, settings: Settings) -> None:
        try:
            if "@" in urlsplit(url).netloc:
                raise ValueError(f"a login belongs in {_LOGIN}")
            require_safe(url)
        except ValueError as error:
            raise BadInputError(f"the setting SKERRY_SCHEMA_REGISTRY_URL: {error}") from None
        read_authority("SKERRY_SCHEMA_REGISTRY_CA_FILE", settings.schema_registry_ca_file)
        self._url, self._opener = url.rstrip("/"), opener_for(url, settings.schema_registry_ca_file)
        self._headers = {"Content-Type": "application/vnd.schemaregistry.v1+json"}
        user, password = settings.schema_registry_username, settings.schema_registry_password
        if user and password:
            login = base64.b64encode(f"{user}:{password.get_secret_value()}".encode())
            self._headers["Authorization"] = f"Basic {login.decode()}"
        elif user or password:
            raise BadInputError(f"set both {_LOGIN}, or neither")

    def _open(self, request: urllib.request.Request) -> Any:
        for pause in _PAUSES_SECONDS:
            try:
                return self._opener.open(request, timeout=_TIMEOUT_SECONDS)
            except urllib.error.HTTPError as refusal:
                # Apicurio answers 409 to all but one of the services that make a subject at once.
                if not (refusal.code == 409 or _is_passing(refusal)):
                    raise
                refusal.close()
            time.sleep(pause)
        return self._opener.open(request, timeout=_TIMEOUT_SECONDS)

    def register(self, subject: str, schema: Any) -> int:
        """A schema that the subject already has keeps its id."""
        body = json.dumps({"schema": json.dumps(schema)}).encode()
        address = f"{self._url}/subjects/{subject}/versions"
        request = urllib.request.Request(address, body, self._headers)
        name = f"the schema registry at {self._url}"
        try:
            with self._open(request) as answer:
                schema_id = _field(answer.read(_MOST_BYTES), "id")
        except urllib.error.HTTPError as refusal:
            with refusal:
                cause = _field(refusal.read(_MOST_BYTES), "message") or refusal.reason
            text = f"{name} refuses {subject}: {refusal.code} {str(cause)[:300]}"
            if refusal.code in (401, 403):
                raise UnauthenticatedError(f"{text}; check {_LOGIN}") from None
            raise (UnavailableError if _is_passing(refusal) else BadInputError)(text) from None
        except (OSError, HTTPException) as error:
            cause = getattr(error, "reason", error)
            raise UnavailableError(f"{name} does not answer: {cause}") from None
        if not (isinstance(schema_id, int) and 0 <= schema_id < 1 << 31):
            raise BadInputError(f"{name} gave no id for {subject}; is that its Confluent API?")
        return schema_id


def _is_passing(refusal: urllib.error.HTTPError) -> bool:
    return refusal.code == 429 or refusal.code >= 500


def _field(content: bytes, name: str) -> Any:
    with suppress(ValueError, AttributeError):
        return json.loads(content).get(name)
    return None
