from contextlib import nullcontext

import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

from skerry_aai.public_keys import PublicKeys
from skerry_domain.errors import UnavailableError
from skerry_runtime.security.registered_keys import RegisteredKeys
from skerry_runtime.security.signing import (
    BadSignatureError,
    KeyRing,
    PublicKey,
    Signer,
    SimulatedKeys,
    UncheckedKeyError,
    box_subject,
)
from skerry_runtime.stores.store import MemoryStore
from skerry_runtime.stubs.aai.v1 import aai_pb2


def test_the_signed_bytes_are_as_documented():
    signer = Signer.generate("vess")
    key = Ed25519PublicKey.from_public_bytes(signer.public_key.raw)
    key.verify(signer.sign("setpoints", b"abc").value, b"skerry.v1\0setpoints\0vess\0abc")


def test_a_signature_holds_for_one_signer_purpose_and_payload():
    vess, box = Signer.generate("vess"), Signer.generate("box:c/1")
    ring, good = KeyRing([vess.public_key, box.public_key]), vess.sign("a", b"x")
    ring.verify(good, "a", b"x", subject="vess")
    for signature, purpose, payload, cause in [
        (good, "b", b"x", "wrong"),
        (good, "a", b"y", "wrong"),
        (good._replace(value=b""), "a", b"x", "wrong"),
        (None, "a", b"x", "missing"),
        (box.sign("a", b"x"), "a", b"x", "not by 'vess'"),
        (Signer("vess", box.private_bytes).sign("a", b"x"), "a", b"x", "unknown"),
        (SimulatedKeys().signer("vess").sign("a", b"x"), "a", b"x", "unknown"),
    ]:
        with pytest.raises(BadSignatureError, match=cause):
            ring.verify(signature, purpose, payload, subject="vess")


def test_a_slash_in_a_name_does_not_make_two_boxes_one():
    assert box_subject("a/b", "c") != box_subject("a", "b/c")


def test_simulated_services_trust_each_other():
    signature = SimulatedKeys().signer("vess").sign("a", b"x")
    SimulatedKeys().verify(signature, "a", b"x", subject="vess")


class Directory:
    def __init__(self):
        self.keys, self.is_up = PublicKeys(MemoryStore()), True

    def call(self, request, response):
        if not self.is_up:
            raise UnavailableError("aai is away")
        if isinstance(request, aai_pb2.RegisterKeyRequest):
            return self.keys.register(PublicKey(request.subject, request.public_key))
        listed = self.keys.listed(request.subjects)
        return response(keys=[{"subject": key.subject, "public_key": key.raw} for key in listed])


def test_known_keys_outlast_a_restart_without_aai_and_go_when_revoked():
    aai, own, theirs = Directory(), MemoryStore(), MemoryStore()
    vess, box = RegisteredKeys(own, aai), RegisteredKeys(theirs, aai)
    with vess.kept_fresh(nullcontext), box.kept_fresh(nullcontext):
        box.verify(vess.signer("vess").sign("a", b"x"), "a", b"x", subject="vess")

    aai.is_up = False
    vess, box = RegisteredKeys(own, aai), RegisteredKeys(theirs, aai)
    signature = vess.signer("vess").sign("a", b"y")
    box.verify(signature, "a", b"y", subject="vess")
    with pytest.raises(UnavailableError, match="not yet registered"):
        vess.signer("new").sign("a", b"y")

    with pytest.raises(UncheckedKeyError):
        box.verify(Signer.generate("vess").sign("a", b"y"), "a", b"y", subject="vess")

    aai.is_up, box = True, RegisteredKeys(theirs, aai)
    aai.keys.revoke("vess")
    box.refresh()
    with pytest.raises(BadSignatureError, match="revoked"):
        box.verify(signature, "a", b"y", subject="vess")
