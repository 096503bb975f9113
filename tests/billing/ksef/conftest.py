import pytest

from taryfikator.billing.ksef.connection.credentials import seal
from taryfikator.billing.ksef.models import KsefAccount
from tests.billing.ksef.serving import in_place_of_ksef
from tests.billing.ksef.stand_in import TOKEN, StandIn
from tests.factories import day


@pytest.fixture
def ksef():
    with in_place_of_ksef(StandIn()) as stand_in:
        yield stand_in


@pytest.fixture
def account(issuer, ksef):
    return KsefAccount.objects.create(
        company=issuer, enabled=True, environment="production", since=day("2026-02-01"), token=seal(TOKEN)
    )
