"""The file of JSON lines in which a member keeps checkpoints, and their records' hashes."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Self

from pydantic import AwareDatetime, Field, TypeAdapter, ValidationError

from skerry_cli.text_files import read_text
from skerry_domain.errors import BadInputError
from skerry_domain.fields import Model
from skerry_runtime.events.bills import (
    CHECKPOINT_PURPOSE,
    CHECKPOINT_SIGNER,
    Checkpoint,
    checkpoint_payload,
)
from skerry_runtime.security.signing import BadSignatureError, KeyRing, PublicKey, Signature

Hex32 = Annotated[str, Field(pattern=r"^[0-9a-f]{64}$")]
Count = Annotated[int, Field(ge=0, lt=2**63)]


class KeptCheckpoint(Model):
    community: str
    size: Count
    root: Hex32
    issued_at: AwareDatetime
    public_key: Hex32
    signature: Annotated[str, Field(pattern=r"^[0-9a-f]{128}$")]

    @classmethod
    def of(cls, event: Checkpoint) -> Self:
        return cls(
            community=event.community,
            size=event.size,
            root=event.root.hex(),
            issued_at=event.issued_at,
            public_key=event.public_key.hex(),
            signature=event.signature.value.hex(),
        )

    @property
    def key(self) -> PublicKey:
        return PublicKey(CHECKPOINT_SIGNER, bytes.fromhex(self.public_key))

    @property
    def is_signed(self) -> bool:
        payload = checkpoint_payload(
            self.community, self.size, bytes.fromhex(self.root), self.issued_at
        )
        signature = Signature(CHECKPOINT_SIGNER, self.key.key_id, bytes.fromhex(self.signature))
        try:
            KeyRing([self.key]).verify(
                signature, CHECKPOINT_PURPOSE, payload, subject=CHECKPOINT_SIGNER
            )
        except BadSignatureError:
            return False
        return True


class KeptRecord(Model):
    community: str
    member: str
    position: Count
    leaf_hash: Hex32


Kept = KeptCheckpoint | KeptRecord
_LINE: TypeAdapter[Kept] = TypeAdapter(Kept)


def read_kept(path: Path) -> list[Kept]:
    kept = []
    for number, line in enumerate(read_text(path).split("\n"), 1):
        if not line.strip():
            continue
        try:
            kept.append(one := _LINE.validate_json(line))
        except ValidationError:
            cause = "not a checkpoint or a record, as `skerry ledger verify` writes them"
            raise BadInputError(f"{path}, line {number}: {cause}") from None
        if isinstance(one, KeptCheckpoint) and not one.is_signed:
            raise BadInputError(f"{path}, line {number}: the signature does not fit the checkpoint")
    return kept


def add_kept(path: Path, new: Iterable[Kept]) -> None:
    """The file is replaced whole, so that a crash cannot cut a line short."""
    if not (lines := [one.model_dump_json() for one in new]):
        return
    old = read_text(path).split("\n") if path.exists() else []
    target = path.resolve()
    aside = target.with_name(f"{target.name}.new")
    try:
        with aside.open("w", encoding="utf-8") as file:
            file.writelines(f"{line}\n" for line in (*old, *lines) if line.strip())
            file.flush()
            os.fsync(file.fileno())
        aside.replace(target)
    except OSError as error:
        raise BadInputError(f"{path}: {error.strerror}") from None
