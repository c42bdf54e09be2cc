"""A local plant's own certificate authority. Its certificates hold for loopback only."""

import ipaddress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

from skerry_cli.stack.private_files import write_private
from skerry_domain.errors import BadInputError

_AUTHORITY = "Skerry local authority"
_AUTHORITY_LIFE, _CERTIFICATE_LIFE = timedelta(days=7300), timedelta(days=825)
_PEM = serialization.Encoding.PEM
_SIGNS_CERTIFICATES = x509.KeyUsage(
    digital_signature=False,
    content_commitment=False,
    key_encipherment=False,
    data_encipherment=False,
    key_agreement=False,
    key_cert_sign=True,
    crl_sign=True,
    encipher_only=False,
    decipher_only=False,
)


class Identity(NamedTuple):
    cert_file: Path
    key_file: Path


def _name(common: str) -> x509.Name:
    return x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, common)])


def _pem_of(key: ec.EllipticCurvePrivateKey) -> str:
    plain = serialization.NoEncryption()
    return key.private_bytes(_PEM, serialization.PrivateFormat.PKCS8, plain).decode()


def _draft(name: str, key: ec.EllipticCurvePrivateKey, life: timedelta) -> x509.CertificateBuilder:
    now, is_authority = datetime.now(UTC), name == _AUTHORITY
    return (
        x509.CertificateBuilder()
        .subject_name(_name(name))
        .issuer_name(_name(_AUTHORITY))
        .public_key(key.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(now - timedelta(days=1))
        .not_valid_after(now + life)
        .add_extension(x509.BasicConstraints(is_authority, None), critical=True)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False)
    )


class Authority:
    """Made once and kept, so that clients go on trusting the plant after a restart."""

    def __init__(self, folder: Path) -> None:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        self._folder, self.file, key_file = folder, folder / "ca.pem", folder / "ca.key"
        if not self.file.exists():
            key = ec.generate_private_key(ec.SECP256R1())
            write_private(key_file, _pem_of(key))
            draft = _draft(_AUTHORITY, key, _AUTHORITY_LIFE).add_extension(
                _SIGNS_CERTIFICATES, True
            )
            write_private(self.file, draft.sign(key, hashes.SHA256()).public_bytes(_PEM).decode())
        try:
            kept = serialization.load_pem_private_key(key_file.read_bytes(), None)
        except (OSError, ValueError):
            kept = None
        if not isinstance(kept, ec.EllipticCurvePrivateKey):
            raise BadInputError(f"{key_file} cannot be read; remove {folder} to make a new one")
        self._key = kept

    def issue(self, name: str) -> Identity:
        """A new certificate, both to serve with and to call with."""
        key = ec.generate_private_key(ec.SECP256R1())
        hosts = [x509.DNSName("localhost"), x509.IPAddress(ipaddress.ip_address("127.0.0.1"))]
        uses = [ExtendedKeyUsageOID.SERVER_AUTH, ExtendedKeyUsageOID.CLIENT_AUTH]
        issuer = x509.AuthorityKeyIdentifier.from_issuer_public_key(self._key.public_key())
        certificate = (
            _draft(name, key, _CERTIFICATE_LIFE)
            .add_extension(x509.SubjectAlternativeName(hosts), critical=False)
            .add_extension(x509.ExtendedKeyUsage(uses), critical=False)
            .add_extension(issuer, critical=False)
            .sign(self._key, hashes.SHA256())
        )
        identity = Identity(self._folder / f"{name}.pem", self._folder / f"{name}.key")
        write_private(identity.key_file, _pem_of(key))
        write_private(identity.cert_file, certificate.public_bytes(_PEM).decode())
        return identity
