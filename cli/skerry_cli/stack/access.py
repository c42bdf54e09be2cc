"""The identities of a local plant, and the file through which commands find it."""

import secrets
from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel, ValidationError

from skerry_aai.clients import Client, Clients, digest
from skerry_cli.stack.private_files import write_private
from skerry_domain.errors import BadInputError
from skerry_domain.portfolio import Portfolio
from skerry_runtime.settings import SERVICES

_FILE = "plant.json"
_ROLES = ("admin", "operator", "viewer", "manager", "trader", "tso")


class Access(BaseModel):
    community: str = ""
    peers: dict[str, str] = {}
    secrets: dict[str, str] = {}
    # The TLS settings with which commands reach a secured plant.
    tls: dict[str, Path] = {}
    # The settings that lead to its topics.
    broker: dict[str, str] = {}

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
        write_private(folder / _FILE, self.model_dump_json(indent=2))

    def clients(self, portfolio: Portfolio, boxes: dict[str, str]) -> Clients:
        """One client for each role and box. A client keeps the secret that it has."""
        grants: dict[str, dict[str, Any]] = {
            **{role: {"role": role} for role in (*_ROLES, *SERVICES)},
            "dso": {"role": "dso", "sections": [section.id for section in portfolio.sections]},
        }
        # The sites are named too, so that a box need not wait until aai has the portfolio.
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
