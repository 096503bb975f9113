import pytest

from tests.api.calling import Caller


@pytest.fixture
def api(admin_user):
    return Caller(admin_user)
