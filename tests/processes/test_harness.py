from taryfikator.billing.documents.models import Document
from taryfikator.billing.runs.tasks import issue_run, start_run
from taryfikator.billing.verifying.models import Verification
from tests.factories import day, household


def test_jobs_wait_in_the_broker_for_a_worker_that_has_its_own_today(worker, issuer):
    household(issuer)
    run = start_run(until=day("2025-07-31"), today=day("2025-08-04"))
    assert not Document.objects.exists()

    worker.start(today="2025-08-04").finish_jobs()
    issue_run(run)
    worker.finish_jobs()
    assert Document.objects.get().issued_on == day("2025-08-04")

    worker.send("billing.verify")
    assert worker.wait(Verification.objects.count) == 1
