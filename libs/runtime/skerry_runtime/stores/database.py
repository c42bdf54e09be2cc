"""Connecting to PostgreSQL, and the name of each service's schema there."""

import os
from typing import Any

import psycopg

from skerry_domain.errors import BadInputError, UnavailableError
from skerry_runtime.security.transport import is_loopback


def _require_safe(url: str) -> None:
    given = psycopg.conninfo.conninfo_to_dict(url)

    def option(name: str) -> str:
        return str(given.get(name) or os.environ.get(f"PG{name.upper()}", ""))

    hosts = (option("hostaddr") or option("host")).split(",")
    remote = [one for one in hosts if one and one[0] not in "/@" and not is_loopback(one)]
    if remote and option("sslmode") not in ("require", "verify-ca", "verify-full"):
        raise BadInputError(
            f"PostgreSQL at {remote[0]} is not on loopback, so it needs TLS: "
            "add sslmode=verify-full to SKERRY_DATABASE_URL"
        )


def connect(url: str) -> psycopg.Connection[Any]:
    try:
        _require_safe(url)
        return psycopg.connect(url, autocommit=True, connect_timeout=5)
    except psycopg.OperationalError as error:
        cause = " ".join(str(error).split("\n")[0].split())
        raise UnavailableError(f"PostgreSQL cannot be reached: {cause}") from None
    except psycopg.ProgrammingError:
        # The library's message would repeat the password.
        raise BadInputError("SKERRY_DATABASE_URL is not a PostgreSQL connection string") from None


def schema_name(namespace: str, service: str) -> str:
    return f"{namespace}_{service.replace('-', '_')}"
