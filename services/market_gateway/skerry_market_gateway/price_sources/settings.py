"""Where the price services are, and how to sign in to them."""

from typing import Annotated
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, SecretStr

from skerry_domain.errors import BadInputError
from skerry_runtime.settings import EnvironmentSettings

_LOOPBACK = ("127.0.0.1", "::1", "localhost")


def _web_address(secret: SecretStr) -> SecretStr:
    text = secret.get_secret_value().strip()
    try:
        parts = urlsplit(text)
        is_sound = bool(parts.hostname) and parts.port != 0 and parts.username is None
    except ValueError:
        is_sound = False
    if not (is_sound and text.isascii() and text.isprintable()) or set(text) & set(" ?#"):
        raise ValueError("must be a web address without a user, a query or a fragment")
    if parts.scheme != "https" and not (parts.scheme == "http" and parts.hostname in _LOOPBACK):
        raise ValueError("must start with https, or with http for this machine")
    return SecretStr(text)


Address = Annotated[SecretStr, AfterValidator(_web_address)]


class PriceSettings(EnvironmentSettings):
    entsoe_url: Address | None = None
    entsoe_token: SecretStr | None = None
    omie_url: Address | None = None
    epias_url: Address | None = None
    epias_login_url: Address | None = None
    epias_username: SecretStr | None = None
    epias_password: SecretStr | None = None
    price_history_days: Annotated[int, Field(ge=0, le=400)] = 56
    price_timeout_seconds: Annotated[float, Field(gt=0, le=600)] = 60
    price_pause_seconds: Annotated[float, Field(ge=0, le=600)] = 1

    def need(self, name: str) -> str:
        secret: SecretStr | None = getattr(self, name)
        if secret is None:
            raise BadInputError(f"the setting SKERRY_{name.upper()} is not set; see docs/prices.md")
        return secret.get_secret_value()
