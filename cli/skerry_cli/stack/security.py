"""What `skerry up --secure` adds: TLS everywhere, and a broker with SASL and its authorizer."""

import secrets
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from pydantic import SecretStr

from skerry_aai.broker import Broker
from skerry_cli.stack.broker import as_property
from skerry_cli.stack.certificates import Authority
from skerry_cli.stack.private_files import write_private
from skerry_runtime.security.transport import kafka_user
from skerry_runtime.settings import Settings

# The broker's own user, through which the plant makes the others.
_BROKER_USER = "broker"


class Security:
    """Certificates and Kafka's passwords are new at each start."""

    def __init__(self, folder: Path, namespace: str) -> None:
        self._folder, self._namespace = folder / "tls", namespace
        self.authority = Authority(self._folder)
        self._broker_password = secrets.token_urlsafe(32)
        self._passwords: dict[str, str] = {}

    def broker_properties(self, port: int, controller_port: int) -> dict[str, Any]:
        identity, keystore = self.authority.issue("kafka"), self._folder / "kafka-keystore.pem"
        write_private(keystore, identity.key_file.read_text() + identity.cert_file.read_text())
        user, password = _BROKER_USER, self._broker_password
        plain = (
            "org.apache.kafka.common.security.plain.PlainLoginModule required "
            f'username="{user}" password="{password}" user_{user}="{password}";'
        )
        scram = "org.apache.kafka.common.security.scram.ScramLoginModule required;"
        return {
            "listeners": f"SASL_SSL://127.0.0.1:{port},CONTROLLER://127.0.0.1:{controller_port}",
            "advertised.listeners": f"SASL_SSL://127.0.0.1:{port}",
            "listener.security.protocol.map": "SASL_SSL:SASL_SSL,CONTROLLER:SASL_SSL",
            "inter.broker.listener.name": "SASL_SSL",
            "sasl.enabled.mechanisms": "PLAIN,SCRAM-SHA-512",
            "sasl.mechanism.inter.broker.protocol": "PLAIN",
            "sasl.mechanism.controller.protocol": "PLAIN",
            "listener.name.sasl_ssl.plain.sasl.jaas.config": plain,
            "listener.name.sasl_ssl.scram-sha-512.sasl.jaas.config": scram,
            "listener.name.controller.sasl.enabled.mechanisms": "PLAIN",
            "listener.name.controller.plain.sasl.jaas.config": plain,
            "ssl.keystore.type": "PEM",
            "ssl.keystore.location": as_property(keystore),
            "ssl.truststore.type": "PEM",
            "ssl.truststore.location": as_property(self.authority.file),
            "authorizer.class.name": "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
            "allow.everyone.if.no.acl.found": "false",
            "super.users": f"User:{user};User:{kafka_user(self._namespace, 'aai')}",
        }

    def _tls(self, name: str) -> dict[str, Any]:
        cert_file, key_file = self.authority.issue(name)
        authority = self.authority.file
        return {"tls_ca_file": authority, "tls_cert_file": cert_file, "tls_key_file": key_file}

    def own_settings(self) -> dict[str, Any]:
        """For the command that runs the plant."""
        return self._tls("command") | {
            "kafka_ca_file": self.authority.file,
            "kafka_sasl_mechanism": "PLAIN",
            "kafka_username": _BROKER_USER,
            "kafka_password": SecretStr(self._broker_password),
        }

    def add_kafka_users(self, settings: Settings, processes: Iterable[str]) -> None:
        self._passwords = {process: secrets.token_urlsafe(32) for process in processes}
        Broker(settings).set_passwords(self._passwords, seconds=60)

    def settings_of(self, process: str) -> dict[str, Any]:
        return self._tls(process) | {
            "kafka_sasl_mechanism": "SCRAM-SHA-512",
            "kafka_username": kafka_user(self._namespace, process),
            "kafka_password": self._passwords[process],
        }
