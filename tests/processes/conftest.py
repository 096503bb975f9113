import pytest

from taryfikator.common.jobs.kinds import KINDS
from tests.factories import household
from tests.paying import pay


@pytest.fixture
def town(transactional_db, issuer, monkeypatch):
    """Six households to bill for July, in chunks of two. The third has paid 10 zł ahead."""
    for kind in KINDS.values():
        monkeypatch.setitem(vars(kind), "chunk_size", min(kind.chunk_size, 2))
    contracts = [household(issuer, kwh=100 * number) for number in range(1, 7)]
    pay(issuer, contracts[2].customer, "10.00", on="2025-07-20")
    return contracts
