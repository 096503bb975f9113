"""The addresses that an invoice's QR codes carry. Import it late, since loading the client is slow."""

from datetime import date

from django.views.decorators.debug import sensitive_variables
from ksef_client import KsefClientOptions
from ksef_client.config import KsefEnvironment
from ksef_client.services.verification_link import VerificationLinkService

from taryfikator.billing.ksef.connection.credentials import serial_of, unseal
from taryfikator.billing.ksef.models import KsefAccount

# The client derives from these the addresses that QR codes carry. They are printed, never called.
PRINTED = {"test": KsefEnvironment.TEST, "demo": KsefEnvironment.DEMO, "production": KsefEnvironment.PROD}


def _links(account: KsefAccount | None) -> VerificationLinkService:
    environment = account.environment if account else KsefAccount.Environment.PRODUCTION
    return VerificationLinkService(KsefClientOptions(base_url=PRINTED[environment].value))


def invoice_link(account: KsefAccount | None, *, nip: str, issued_on: date, xml_hash: str) -> str:
    """QR code I. With no account, it leads to production."""
    return _links(account).build_invoice_verification_url(nip, issued_on, xml_hash)


@sensitive_variables()
def certificate_link(account: KsefAccount, *, nip: str, xml_hash: str) -> str:
    """QR code II."""
    return _links(account).build_certificate_verification_url(
        seller_nip=nip,
        context_identifier_type="Nip",
        context_identifier_value=account.company.nip,
        certificate_serial=serial_of(account.offline_certificate),
        invoice_hash=xml_hash,
        private_key_pem=unseal(account.offline_key),
    )
