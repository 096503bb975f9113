"""What a command makes of `--company`."""

from django.core.management.base import CommandError
from django.utils.translation import gettext as _

from taryfikator.tariffs.models import Company


def issuer_or_all(code: str | None) -> Company | None:
    """No code stands for all of them, and gives None."""
    issuer = Company.objects.filter(slug=code, issues_invoices=True).first()
    if code and issuer is None:
        raise CommandError(_("No company with the code %(code)s issues invoices.") % {"code": code})
    return issuer


def one_issuer(code: str | None) -> Company:
    """The code may be left out where only one company issues invoices."""
    if issuer := issuer_or_all(code):
        return issuer
    issuers = list(Company.objects.filter(issues_invoices=True))
    if not issuers:
        raise CommandError(_("No company issues invoices."))
    if len(issuers) > 1:
        text = _("Several companies issue invoices. Choose one with --company: %(codes)s.")
        raise CommandError(text % {"codes": ", ".join(one.slug for one in issuers)})
    return issuers[0]
