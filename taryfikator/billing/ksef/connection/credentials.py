"""Tokens and private keys: read from what the ministry hands out, and stored encrypted."""

from base64 import urlsafe_b64encode
from datetime import datetime
from typing import Any, NamedTuple

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.fernet import Fernet, InvalidToken, MultiFernet
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import Encoding, pkcs12
from django.conf import settings
from django.utils.crypto import salted_hmac
from django.views.decorators.debug import sensitive_variables

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg

FEWEST_RSA_BITS = 2048
QUALIFIED_STATEMENTS = x509.ObjectIdentifier("1.3.6.1.5.5.7.1.3")


class KeyPair(NamedTuple):
    certificate: str
    sealed_key: str
    expires_at: datetime


def _cipher() -> MultiFernet:
    keys = (
        salted_hmac("taryfikator.ksef", "credentials", secret, algorithm="sha256").digest()
        for secret in (settings.SECRET_KEY, *settings.SECRET_KEY_FALLBACKS)
    )
    return MultiFernet([Fernet(urlsafe_b64encode(key)) for key in keys])


@sensitive_variables()
def seal(secret: str) -> str:
    return _cipher().encrypt(secret.encode()).decode()


@sensitive_variables()
def unseal(sealed: str) -> str:
    try:
        return _cipher().decrypt(sealed).decode()
    except InvalidToken:
        text = msg("The stored KSeF credentials cannot be read, since SECRET_KEY changed. Enter them again.")
        raise Refusal("not_allowed", text) from None


@sensitive_variables()
def read_key_pair(
    certificate_file: bytes, key_file: bytes, password: str, *, offline: bool, now: datetime
) -> KeyPair:
    """A certificate and its key as PEM or DER, in two files or one, or a PKCS #12 file."""
    certificate, key = _load(certificate_file, key_file, password.encode() or None)
    is_strong_rsa = isinstance(key, rsa.RSAPrivateKey) and key.key_size >= FEWEST_RSA_BITS
    if not is_strong_rsa and not isinstance(key, ec.EllipticCurvePrivateKey):
        raise _invalid(msg("KSeF needs an elliptic-curve key, or an RSA key of at least 2048 bits."))
    if key.public_key() != certificate.public_key():
        raise _invalid(msg("This key belongs to another certificate."))
    if certificate.not_valid_after_utc < now:
        raise _invalid(
            msg("This certificate expired on %(day)s.", day=certificate.not_valid_after_utc.date())
        )
    usages = [one.value for one in certificate.extensions if isinstance(one.value, x509.KeyUsage)]
    if offline and not all(usage.content_commitment for usage in usages):
        raise _invalid(msg("This is not a certificate of the Offline type, so it cannot sign QR codes."))
    # A qualified seal has the same key usage as an Offline certificate, and does log in.
    is_qualified = any(one.oid == QUALIFIED_STATEMENTS for one in certificate.extensions)
    if not offline and not is_qualified and not all(usage.digital_signature for usage in usages):
        raise _invalid(
            msg("This is an Offline certificate, which cannot log in. Give one of the Authentication type.")
        )
    plain = key.private_bytes(Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    return KeyPair(
        certificate.public_bytes(Encoding.PEM).decode(), seal(plain.decode()), certificate.not_valid_after_utc
    )


def _load(certificate_file: bytes, key_file: bytes, password: bytes | None) -> tuple[x509.Certificate, Any]:
    try:
        if b"-----BEGIN" in certificate_file:
            certificate = x509.load_pem_x509_certificate(certificate_file)
        elif key_file:
            certificate = x509.load_der_x509_certificate(certificate_file)
        else:
            key, bundled, _ = pkcs12.load_key_and_certificates(certificate_file, password)
            if bundled is None:
                raise ValueError
            return bundled, key
    except (ValueError, UnsupportedAlgorithm):
        text = msg(
            "Cannot read the certificate. Give a .crt file with its key, or a .p12 file with its password."
        )
        raise _invalid(text) from None
    key_file = key_file or certificate_file
    load = (
        serialization.load_pem_private_key
        if b"-----BEGIN" in key_file
        else serialization.load_der_private_key
    )
    for attempt in (password, None):
        try:
            return certificate, load(key_file, attempt)
        except (ValueError, TypeError, UnsupportedAlgorithm):
            continue
    raise _invalid(msg("Cannot read the private key. Check its file and its password."))


def serial_of(certificate: str) -> str:
    return f"{x509.load_pem_x509_certificate(certificate.encode()).serial_number:016X}"


def _invalid(text: Message) -> Refusal:
    return Refusal("invalid_input", text)
