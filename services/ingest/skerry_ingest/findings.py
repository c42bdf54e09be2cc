"""What ingest has noticed about readings."""

from datetime import datetime
from typing import NamedTuple

from skerry_runtime.stores.store import Table


class Finding(NamedTuple):
    start: datetime
    site: str
    meter: str
    kind: str
    slots: int
    detail: str


FINDINGS = Table("findings", Finding, key_fields=4)
