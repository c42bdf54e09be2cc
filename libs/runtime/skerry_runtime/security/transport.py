"""TLS for gRPC and Kafka. Only loopback may go without it."""

import ipaddress
import logging
import ssl
import time
from pathlib import Path
from typing import Any
from urllib.parse import quote

import grpc

from skerry_domain.errors import BadInputError
from skerry_runtime.settings import Settings

log = logging.getLogger(__name__)

_RENEWAL_SECONDS = 60


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def is_local(address: str) -> bool:
    """Of `host:port`."""
    host, colon, port = address.strip().rpartition(":")
    return is_loopback(host if colon and port.isdigit() else address)


def _read(setting: str, path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise BadInputError(f"the setting {setting}: {path}: {error.strerror}") from None


def read_authority(setting: str, path: Path | None) -> bytes | None:
    """None stands for the usual public authorities."""
    if path is None:
        return None
    pem = _read(setting, path)
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(path)
    except ssl.SSLError:
        raise BadInputError(f"the setting {setting}: {path} holds no PEM certificate") from None
    return pem


def _own_certificate(settings: Settings) -> tuple[bytes, bytes] | None:
    """The private key and the chain."""
    key_file, cert_file = settings.tls_key_file, settings.tls_cert_file
    if key_file is None and cert_file is None:
        return None
    if key_file is None or cert_file is None:
        raise BadInputError("set both SKERRY_TLS_CERT_FILE and SKERRY_TLS_KEY_FILE, or neither")
    pair = _read("SKERRY_TLS_KEY_FILE", key_file), _read("SKERRY_TLS_CERT_FILE", cert_file)
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(cert_file, key_file, password="")
    except ssl.SSLError:
        raise BadInputError(
            f"{cert_file} and {key_file} are not a PEM certificate and its unencrypted key"
        ) from None
    return pair


def channel_credentials(settings: Settings, address: str) -> grpc.ChannelCredentials | None:
    """None means plaintext: for loopback, in a process without any TLS setting."""
    authority = read_authority("SKERRY_TLS_CA_FILE", settings.tls_ca_file)
    own = _own_certificate(settings)
    if authority is None and own is None and is_local(address):
        return None
    return grpc.ssl_channel_credentials(authority, *(own or ()))


def server_credentials(settings: Settings) -> grpc.ServerCredentials | None:
    if (own := _own_certificate(settings)) is None:
        if settings.tls_mutual or not is_loopback(settings.host):
            need = "SKERRY_TLS_MUTUAL" if settings.tls_mutual else f"listening on {settings.host}"
            raise BadInputError(
                f"{need} needs TLS: set SKERRY_TLS_CERT_FILE and SKERRY_TLS_KEY_FILE"
            )
        return None
    if settings.tls_mutual and settings.tls_ca_file is None:
        raise BadInputError("SKERRY_TLS_MUTUAL needs the callers' authority in SKERRY_TLS_CA_FILE")
    looked_at = time.monotonic()

    def configuration() -> grpc.ServerCertificateConfiguration:
        callers = settings.tls_ca_file if settings.tls_mutual else None
        return grpc.ssl_server_certificate_configuration(
            [_own_certificate(settings) or own], read_authority("SKERRY_TLS_CA_FILE", callers)
        )

    def renewed() -> Any:
        """gRPC asks before each handshake. None keeps the certificate in use."""
        nonlocal looked_at
        if time.monotonic() - looked_at < _RENEWAL_SECONDS:
            return None
        looked_at = time.monotonic()
        try:
            return configuration()
        except (BadInputError, OSError) as error:
            log.warning("the earlier certificate stays in use", extra={"cause": str(error)})
            return None

    return grpc.dynamic_ssl_server_credentials(configuration(), renewed, settings.tls_mutual)


def kafka_user(namespace: str, client_id: str) -> str:
    """SCRAM takes only ASCII names."""
    return f"{namespace}.{quote(client_id, safe=':/')}"


def kafka_login(settings: Settings) -> tuple[str, str] | None:
    """The SASL user and password. None means plaintext."""
    if settings.kafka_password is None:
        if not all(map(is_local, settings.kafka_bootstrap.split(","))):
            raise BadInputError(
                f"the broker at {settings.kafka_bootstrap} is not on loopback, so it needs TLS "
                "and SASL: set SKERRY_KAFKA_PASSWORD"
            )
        if settings.kafka_username or settings.kafka_ca_file:
            raise BadInputError("Kafka's other TLS and SASL settings need SKERRY_KAFKA_PASSWORD")
        return None
    if not (settings.kafka_username or settings.client_id):
        raise BadInputError("SKERRY_KAFKA_PASSWORD needs SKERRY_KAFKA_USERNAME")
    user = settings.kafka_username or kafka_user(settings.namespace, settings.client_id or "")
    return user, settings.kafka_password.get_secret_value()


def kafka_security(settings: Settings) -> dict[str, Any]:
    """As librdkafka's settings."""
    if (login := kafka_login(settings)) is None:
        return {}
    security = {
        "security.protocol": "SASL_SSL",
        "sasl.mechanism": settings.kafka_sasl_mechanism,
        "sasl.username": login[0],
        "sasl.password": login[1],
    }
    if read_authority("SKERRY_KAFKA_CA_FILE", settings.kafka_ca_file):
        security["ssl.ca.location"] = str(settings.kafka_ca_file)
    return security
