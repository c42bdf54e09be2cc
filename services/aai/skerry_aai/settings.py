"""aai's settings. docs/configuration.md lists them."""

from pathlib import Path
from typing import Annotated

from pydantic import Field
from pydantic_settings import SettingsConfigDict

from skerry_aai.policy import DEFAULT_POLICIES
from skerry_aai.tokens import LONGEST_LIFETIME
from skerry_runtime.settings import EnvironmentSettings


class AaiSettings(EnvironmentSettings):
    model_config = SettingsConfigDict(env_prefix="SKERRY_AAI_")

    clients_file: Path
    policies_file: Path = DEFAULT_POLICIES
    token_seconds: Annotated[int, Field(ge=120, le=LONGEST_LIFETIME.total_seconds())] = 900
    longest_token_hours: Annotated[int, Field(ge=0, le=24)] = 12
    key_days: Annotated[int, Field(ge=1, le=365)] = 7
    audit_days: Annotated[int, Field(ge=1, le=36_500)] = 90
    calls_per_second: Annotated[int, Field(ge=1)] = 100
    oidc_issuer: str | None = None
    oidc_audience: str | None = None
    oidc_ca_file: Path | None = None
    manage_kafka: bool = True
    # Where boxes reach the plant, if not as aai does.
    box_kafka_bootstrap: str | None = None
    box_peers: dict[str, str] = Field(default_factory=dict)
