"""What one round of sending leaves for the next, so that it need not log in anew."""

import hashlib
import json
from typing import NamedTuple

from django.views.decorators.debug import sensitive_variables

from taryfikator.billing.ksef.connection.credentials import seal, unseal
from taryfikator.billing.ksef.models import KsefAccount


class LoginState(NamedTuple):
    """A refresh token, or else the reference and the token of a log-in that KSeF is still checking."""

    refresh_token: str = ""
    pending_reference: str = ""
    pending_token: str = ""


def _owner(account: KsefAccount) -> str:
    named = f"{account.environment} {account.company.nip} {account.login_key or account.token}"
    return hashlib.sha256(named.encode()).hexdigest()


@sensitive_variables()
def recall(account: KsefAccount) -> LoginState:
    """What other credentials obtained is not used."""
    owner, _, sealed = account.login_state.partition(" ")
    return LoginState(*json.loads(unseal(sealed))) if owner == _owner(account) else LoginState()


@sensitive_variables()
def remember(account: KsefAccount, state: LoginState) -> None:
    account.login_state = f"{_owner(account)} {seal(json.dumps(state))}" if any(state) else ""
    KsefAccount.objects.filter(pk=account.pk, token=account.token, login_key=account.login_key).update(
        login_state=account.login_state
    )
