"""A long message is stored a few points at a time."""

from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import OperationalError

from taryfikator.common.jobs.running import run_here
from taryfikator.customers.metering.csire import tasks
from taryfikator.customers.metering.models import CsireMessage
from tests.customers.test_csire import message, product, profile, stored
from tests.factories import make_contract


def test_an_interrupted_message_goes_on_and_is_still_one(issuer, monkeypatch):
    contracts = [make_contract(issuer) for _ in range(3)]
    content = message(*(profile(product([f"0.00{serial}"] * 24), serial=serial) for serial in (1, 2, 3, 4)))
    monkeypatch.setattr(tasks, "RECORDS_AT_ONCE", 1)
    upload = tasks.check_message(file=SimpleUploadedFile("a.xml", content), user=None, page_of=str)
    run_here(upload.job)
    upload.refresh_from_db()
    assert (upload.findings["counts"], CsireMessage.objects.count()) == ({"new": 3, "left_out": 1}, 0)

    def interrupted(*, so_far, **others):
        if so_far.parts == 2:
            raise OperationalError("connection lost")
        return import_records(so_far=so_far, **others)

    import_records = tasks.import_records
    monkeypatch.setattr(tasks, "import_records", interrupted)
    upload = tasks.store_message(upload_id=upload.pk, user=None)
    assert run_here(upload.job).is_running
    assert [stored(one) for one in contracts] == [[1] * 24, [2] * 24, None]

    monkeypatch.setattr(tasks, "import_records", import_records)
    run_here(upload.job)

    upload.refresh_from_db()
    assert (upload.findings["counts"], len(upload.findings["remarks"])) == ({"new": 3, "left_out": 1}, 1)
    assert (stored(contracts[2]), CsireMessage.objects.get().records.count()) == ([3] * 24, 3)
