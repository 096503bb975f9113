"""Storing a company's KSeF settings, and trying them."""

from django.db import transaction
from django.utils import timezone

from taryfikator.billing.ksef.models import KsefAccount, KsefSubmission
from taryfikator.billing.ksef.queue.enrolment import catch_up
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg

# Somebody is waiting for the page.
POLLS_ON_A_PAGE = 15
TOKENS_END = msg(
    "It logs in to KSeF with a token, and tokens were due to end on 31 December 2026. Give it a certificate."
)


def check_environment(account: KsefAccount, environment: str) -> None:
    """Whether the stored account may move to that environment."""
    if environment == account.environment:
        return
    if not account.is_trial and account.sessions.exists():
        raise Refusal("not_allowed", msg("This company already sends to production, so it must stay there."))
    if account.busy_until and account.busy_until > timezone.now():
        raise Refusal("busy", msg("Invoices are being sent right now. Try again in a moment."))


@transaction.atomic
def store_account(account: KsefAccount) -> None:
    stored = KsefAccount.objects.select_for_update().filter(pk=account.pk).first()
    if stored:
        check_environment(stored, account.environment)
        account.busy_until = stored.busy_until
        if stored.environment != account.environment:
            # A trial's numbers and receipts mean nothing elsewhere, so its invoices start again.
            KsefSubmission.objects.filter(account=stored).delete()
            stored.sessions.all().delete()
    account.error, account.failures, account.retry_at, account.login_state = "", 0, None, ""
    account.save()
    # A missing right may just have been granted.
    account.sessions.exclude(receipt_retry_at=None).update(receipt_retry_at=None)
    account.submissions.filter(state=KsefSubmission.State.SENT).update(next_try_at=None)
    if account.enabled:
        catch_up(account)


def try_logging_in(account: KsefAccount) -> None:
    from taryfikator.billing.ksef.connection.gateway import connect

    if not (account.token or account.login_key):
        raise Refusal("invalid_input", msg("Give a certificate or a token to log in with."))
    with connect(account) as gateway:
        gateway.log_in(polls=POLLS_ON_A_PAGE)
