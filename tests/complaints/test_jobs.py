"""The scheduled work, done by a real worker: on Redis where the tests have one, else on the file broker."""

from datetime import date

from taryfikator.billing.models import Document
from taryfikator.complaints.bonifications.models import Bonification
from taryfikator.complaints.suspensions.models import Suspension
from tests.cases import complain, credits, outage
from tests.factories import bill, household, make_contract, read
from tests.paying import pay


def test_jobs_that_come_twice_and_weeks_late_do_their_work_once(worker, issuer):
    debtor, complainant = household(issuer), household(issuer)
    leaver = make_contract(issuer, "C11", power_kw=10, voltage="low", contract={"end": date(2025, 7, 31)})
    read(leaver, "2025-06-30", all_day=0)
    read(leaver, "2025-07-31", all_day=744)
    bill()
    pay(issuer, complainant.customer, "84.89")
    complain(complainant, "2025-09-01")
    outage([leaver], "2025-07-20T06:00", 2, planned=True, assess=False)

    worker.start(today="2025-09-20")
    for task in ("complaints.assess_outages", "complaints.propose_suspensions", "complaints.watch_cases") * 2:
        worker.send(task)
    worker.wait(
        lambda: Document.objects.filter(kind="correction").exists(), sending="billing.issue_leftovers"
    )
    worker.wait(Suspension.objects.exists)
    worker.finish_jobs()

    # A planned outage with no notice is worth 143.11 zł and VAT (3.5.5 pkt 4).
    assert (len(credits(leaver)), str(Document.objects.get(kind="correction").net)) == (1, "-143.11")
    assert Bonification.objects.get(contract=complainant).days == 5
    assert Suspension.objects.get().contract == debtor

    pay(issuer, debtor.customer, "84.89", on="2025-09-20")
    worker.wait(Suspension.objects.filter(state="cancelled").exists, sending="complaints.watch_cases")
