"""Settings from the environment. docs/configuration.md lists them."""

from datetime import timedelta
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AwareDatetime,
    BeforeValidator,
    Field,
    SecretStr,
    ValidationError,
    field_validator,
)
from pydantic_settings import BaseSettings, SettingsConfigDict, SettingsError

from skerry_domain.errors import BadInputError
from skerry_domain.slots import SLOT

SERVICES = (
    "aai",
    "ingest",
    "forecast",
    "scheduler",
    "bsp",
    "vess",
    "market-gateway",
    "settlement",
    "twin",
    "console",
)
DEFAULT_PORT = 7400
METRICS_PORT_OFFSET = 20

Port = Annotated[int, Field(ge=1, le=65535)]


def grpc_port_of(service: str, first_port: int = DEFAULT_PORT) -> int:
    return first_port + 1 + SERVICES.index(service)


class EnvironmentSettings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="SKERRY_", env_ignore_empty=True)

    @classmethod
    def load(cls, **given: Any) -> Self:
        try:
            return cls(**given)
        except ValidationError as error:
            first = error.errors()[0]
            cause = "is not set" if first["type"] == "missing" else first["msg"]
            name = f"{cls.model_config['env_prefix']}{first['loc'][0]}".upper()
            raise BadInputError(f"the setting {name}: {cause}") from None
        except SettingsError as error:
            raise BadInputError(f"a setting is not valid JSON: {error}") from None


class Settings(EnvironmentSettings):
    namespace: Annotated[str, Field(pattern=r"^[a-z][a-z0-9_]{0,39}$")] = "skerry"
    kafka_bootstrap: str = "127.0.0.1:9092"
    kafka_username: str | None = None
    kafka_password: SecretStr | None = None
    kafka_sasl_mechanism: Literal["SCRAM-SHA-512", "SCRAM-SHA-256", "PLAIN"] = "SCRAM-SHA-512"
    kafka_ca_file: Path | None = None
    create_topics: bool = True
    topic_partitions: Annotated[int, Field(ge=1)] = 6
    kafka_fetch_wait_ms: Annotated[int, Field(ge=1, le=5000)] = 500
    schema_registry_url: str | None = None
    schema_registry_username: str | None = None
    schema_registry_password: SecretStr | None = None
    schema_registry_ca_file: Path | None = None
    database_url: SecretStr | None = None

    host: str = "127.0.0.1"
    advertised_host: str | None = None
    grpc_port: Port | None = None
    metrics_port: Port | None = None
    probe_host: str | None = None
    probe_port: Port | None = None
    peers: dict[str, str] = Field(default_factory=dict)
    client_id: str | None = None
    client_secret: SecretStr | None = None
    tls_ca_file: Path | None = None
    tls_cert_file: Path | None = None
    tls_key_file: Path | None = None
    tls_mutual: bool = False
    max_request_mb: Annotated[int, Field(ge=1, le=64)] = 16

    cycle_seconds: Annotated[int, Field(ge=5)] = 10
    box_plan_hours: Annotated[int, Field(ge=0, le=72)] = 48
    publish_flexibility: bool = True
    forecast_effort: Literal["full", "light"] = "full"
    forecast_step_minutes: Annotated[Literal[15, 30, 60], BeforeValidator(int)] = 60
    forecast_retrain_days: Annotated[int, Field(ge=1, le=365)] = 14
    forecast_holidays: dict[str, str] = Field(default_factory=dict)
    open_meteo_url: SecretStr | None = None
    stepped_clock_start: AwareDatetime | None = None
    log_level: Literal["DEBUG", "INFO", "WARNING", "ERROR"] = "INFO"
    data_dir: Path = Path(".skerry")

    @field_validator("cycle_seconds")
    @classmethod
    def _divides_a_slot(cls, seconds: int) -> int:
        if SLOT.seconds % seconds:
            raise ValueError(f"must divide {SLOT.seconds}")
        return seconds

    @property
    def cycle(self) -> timedelta:
        return timedelta(seconds=self.cycle_seconds)

    def address_of(self, service: str) -> str:
        if service == "venue" and service not in self.peers:
            service = "twin"
        return self.peers.get(service) or f"127.0.0.1:{grpc_port_of(service)}"
