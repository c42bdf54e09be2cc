"""Enrols a box with a one-time code, and writes the settings with which it then connects."""

import json
import os
from pathlib import Path
from typing import NamedTuple

from skerry_domain.errors import BadInputError
from skerry_runtime.calls.rpc import Channels
from skerry_runtime.security.transport import read_authority
from skerry_runtime.settings import Settings
from skerry_runtime.stubs.aai.v1.aai_pb2 import EnrolRequest, EnrolResponse


class Enrolled(NamedTuple):
    community: str
    box: str
    client_id: str
    env_file: Path


def _line(name: str, value: object) -> str:
    """As both systemd's EnvironmentFile and a shell read it."""
    text = str(value)
    for special in '\\"$`':
        text = text.replace(special, f"\\{special}")
    return f'SKERRY_{name}="{text}"\n'


def _beside(env_file: Path, suffix: str, pem: bytes | None) -> Path | None:
    if not pem:
        return None
    path = env_file.with_name(f"{env_file.stem}-{suffix}.pem")
    path.write_bytes(pem)
    return path


def _lines(answer: EnrolResponse, address: str, own: Settings, env_file: Path) -> list[str]:
    authority = read_authority("--ca", own.tls_ca_file)
    values = {
        "CLIENT_ID": answer.client_id,
        "CLIENT_SECRET": answer.client_secret,
        "NAMESPACE": answer.namespace,
        "CYCLE_SECONDS": answer.cycle_seconds,
        "PEERS": json.dumps(dict(answer.peers) | {"aai": address}, sort_keys=True),
        "TLS_CA_FILE": _beside(env_file, "ca", authority),
        "TLS_CERT_FILE": own.tls_cert_file and own.tls_cert_file.absolute(),
        "TLS_KEY_FILE": own.tls_key_file and own.tls_key_file.absolute(),
        "CREATE_TOPICS": "false",
        "KAFKA_BOOTSTRAP": answer.kafka_bootstrap,
        "KAFKA_USERNAME": answer.kafka_username,
        "KAFKA_PASSWORD": answer.kafka_password,
        "KAFKA_CA_FILE": _beside(env_file, "kafka-ca", answer.kafka_ca_pem),
    }
    return [_line(name, value) for name, value in values.items() if value]


def enrol(address: str, code: str, env_file: Path, ca_file: Path | None = None) -> Enrolled:
    """`address` is aai's, and `ca_file` the authority of its certificate if that is not public."""
    read_authority("--ca", ca_file)
    given = {"tls_ca_file": ca_file} if ca_file else {}
    settings = Settings.load(peers={"aai": address}, **given)
    env_file = env_file.absolute()
    aside, channels = env_file.with_name(f"{env_file.name}.new"), Channels(settings)
    try:
        if env_file.is_dir():
            raise BadInputError(f"{env_file} is a folder; name a file")
        # Opened first, so that the code is not spent on a file that cannot be written.
        aside.unlink(missing_ok=True)
        aside.touch(mode=0o600, exist_ok=False)
        try:
            with aside.open("w", encoding="utf-8") as file:
                answer = channels.call(EnrolRequest(code=code), EnrolResponse)
                file.writelines(_lines(answer, address, settings, env_file))
                file.flush()
                os.fsync(file.fileno())
            aside.replace(env_file)
        finally:
            aside.unlink(missing_ok=True)
    except OSError as error:
        raise BadInputError(f"{env_file}: {error.strerror}") from None
    finally:
        channels.close()
    return Enrolled(answer.community, answer.box, answer.client_id, env_file)
