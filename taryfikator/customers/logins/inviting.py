"""From a clerk's invitation to a login that holds the account, and withdrawing it again."""

import hashlib
import logging
import secrets
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils import timezone

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.customers.logins.mail import send_link
from taryfikator.customers.logins.models import INVITATION_LASTS, Invitation, PortalAccess
from taryfikator.customers.models import Customer

logger = logging.getLogger(__name__)
LONGEST_USERNAME = 150


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()


@transaction.atomic
def make_invitations(*, customers: QuerySet[Customer], user: Any = None) -> list[Invitation]:
    """Leaves out those with no address, and those whose address already has access. Earlier links lapse."""
    chosen = Customer.objects.filter(pk__in=customers.values("pk")).exclude(email="")
    granted = PortalAccess.objects.filter(customer__in=chosen).values_list("customer", "user__email")
    known = {(pk, email.lower()) for pk, email in granted}
    Invitation.objects.filter(customer__in=chosen, accepted_by=None).delete()
    return Invitation.objects.bulk_create(
        (
            Invitation(customer_id=pk, email=email.lower(), invited_by=user)
            for pk, email in chosen.order_by("pk").values_list("pk", "email")
            if (pk, email.lower()) not in known
        ),
        batch_size=1000,
    )


def send_invitation(invitation: Invitation, site: str) -> None:
    token, row = secrets.token_urlsafe(32), Invitation.objects.filter(pk=invitation.pk)
    row.update(digest=_digest(token))
    contract = invitation.customer.contracts.order_by("pk").last()
    context = {
        "customer": invitation.customer,
        "company": contract and contract.issuer,
        "link": site + reverse("portal:activate", args=[token]),
        "days": INVITATION_LASTS.days,
    }
    try:
        send_link(invitation.email, msg("Your invitation to the customer portal"), "invitation", context)
    except (OSError, ValueError) as error:
        logger.warning("Invitation %s was not sent: %r", invitation.pk, error)
        row.update(failed=True, digest="")
    else:
        row.update(sent_at=timezone.now())


def open_invitation(token: str) -> Invitation | None:
    """None once it is used or old, or the customer's address has changed, as when a clerk mends a typo."""
    found = Invitation.objects.filter(digest=_digest(token), accepted_by=None).exclude(sent_at=None).first()
    is_valid = found and not found.has_expired and found.customer.email.lower() == found.email
    return found if is_valid else None


def login_for(invitation: Invitation) -> User | None:
    """Only one made for the portal: an invitation must never set the password of any other login."""
    made_for_it = ~Q(portal_accesses=None) | ~Q(accepted_invitations=None)
    logins = User.objects.filter(made_for_it, is_staff=False, is_superuser=False)
    return logins.filter(email__iexact=invitation.email).order_by("pk").first()


def needs_password(invitation: Invitation) -> bool:
    login = login_for(invitation)
    return login is None or not login.portal_accesses.exists()


@transaction.atomic
def accept_invitation(*, token: str, password: str | None) -> User:
    """A login that already holds an account keeps its password."""
    Invitation.objects.select_for_update().filter(digest=_digest(token)).exists()
    invitation = open_invitation(token)
    if invitation is None or (needs_password(invitation) and not password):
        raise Refusal("invalid_input", msg("This link has been used, or is no longer valid."))
    login = login_for(invitation) or User(username=_free_username(invitation.email), email=invitation.email)
    if not login.is_active:
        raise Refusal("invalid_input", msg("This login is blocked. Please contact us."))
    if needs_password(invitation):
        login.set_password(password)
        login.save()
    PortalAccess.objects.get_or_create(user=login, customer=invitation.customer)
    invitation.accepted_by, invitation.digest = login, ""
    invitation.save()
    return login


def _free_username(email: str) -> str:
    """A member of staff may be a customer too, under the same address."""
    is_free = len(email) <= LONGEST_USERNAME and not User.objects.filter(username__iexact=email).exists()
    return email if is_free else f"portal-{secrets.token_hex(6)}"


@transaction.atomic
def withdraw_access(*, customer: Customer, login_id: int | None) -> None:
    """Of one login, at once. Any invitation that still waits lapses too."""
    customer.portal_accesses.filter(user=login_id).delete()
    customer.invitations.filter(accepted_by=None).delete()
