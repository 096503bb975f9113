import pytest

from tests.factories import household
from tests.portal.visiting import Visit


@pytest.fixture
def contract(issuer, set_today):
    set_today("2025-08-20")
    return household(issuer)


@pytest.fixture
def visit(contract):
    return Visit(contract.customer)
