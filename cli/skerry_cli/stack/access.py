"""The identities of a local plant, and the file through which commands find it."""

import os
import secrets
from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel, ValidationError

from skerry_aai.clients import Client, Clients, digest
from skerry_domain.errors import BadInputError
from skerry_domain.portfolio import Portfolio
from skerry_runtime.settings import SERVICES

_FILE = "plant.json"


class Access(BaseModel):
    community: str = ""
    peers: dict[str, str] = {}
    secrets: dict[str, str] = {}

    @classmethod
    def load(cls, folder: Path) -> Self | None:
        try:
            return cls.model_validate_json((folder / _FILE).read_bytes())
        except FileNotFoundError:
            return None
        except (OSError, ValidationError):
            raise BadInputError(
                f"{folder / _FILE} cannot be read; remove it to make new secrets"
            ) from None

    def save(self, folder: Path) -> None:
        aside = folder / f"{_FILE}.new"
        aside.touch(mode=0o600)
        with aside.open("w") as file:
            file.write(self.model_dump_json(indent=2))
            file.flush()
            os.fsync(file.fileno())
        aside.replace(folder / _FILE)

    def clients(self, portfolio: Portfolio, boxes: dict[str, str]) -> Clients:
        """One client for each role and box. A client keeps the secret that it has."""
        grants: dict[str, dict[str, Any]] = {
            "operator": {"role": "operator"},
            "viewer": {"role": "viewer"},
            **{service: {"role": service} for service in SERVICES},
            "tso": {"role": "tso"},
            "dso": {"role": "dso", "sections": [section.id for section in portfolio.sections]},
        }
        grants |= {
            process: {
                "role": "box",
                "boxes": [box],
                "sites": [one.id for one in portfolio.sites if one.box == box],
            }
            for process, box in boxes.items()
        }
        return Clients(
            clients=tuple(
                Client(
                    id=name,
                    secret_sha256=digest(self.secrets.setdefault(name, secrets.token_urlsafe(32))),
                    communities=(portfolio.community,),
                    **grant,
                )
                for name, grant in grants.items()
            )
        )
