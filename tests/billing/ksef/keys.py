"""Made-up keys and certificates."""

from datetime import UTC, datetime, timedelta
from functools import cache
from typing import NamedTuple

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import Encoding

SERIAL = 0x01F20A5D352AE590


class Identity(NamedTuple):
    key: object
    certificate: x509.Certificate

    @property
    def certificate_pem(self):
        return self.certificate.public_bytes(Encoding.PEM)

    def key_pem(self, password=None):
        locked = serialization.BestAvailableEncryption(password) if password else serialization.NoEncryption()
        return self.key.private_bytes(Encoding.PEM, serialization.PrivateFormat.PKCS8, locked)


@cache
def identity(name, *, uses_rsa=False, days=365, offline=False, qualified=False):
    key = rsa.generate_private_key(65537, 2048) if uses_rsa else ec.generate_private_key(ec.SECP256R1())
    subject, now = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)]), datetime.now(UTC)
    builder = (
        x509.CertificateBuilder(
            subject, subject, key.public_key(), SERIAL, now - timedelta(days=9), now + timedelta(days)
        )
        .add_extension(x509.KeyUsage(not offline, offline, *[False] * 7), critical=True)
        .add_extension(x509.SubjectAlternativeName([x509.DNSName(name)]), critical=False)
    )
    if qualified:
        statements = x509.UnrecognizedExtension(x509.ObjectIdentifier("1.3.6.1.5.5.7.1.3"), b"\x30\x00")
        builder = builder.add_extension(statements, critical=False)
    return Identity(key, builder.sign(key, hashes.SHA256()))
