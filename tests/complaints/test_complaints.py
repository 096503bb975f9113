"""A late day is worth 7155.48 / 250 = 28.62 zł under Stoen 3.5.5."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import IntegrityError, transaction

from taryfikator.common.commands import finish_here
from taryfikator.common.jobs.running import without_workers
from taryfikator.complaints.bonifications.models import Bonification
from taryfikator.complaints.cases.work import attach
from taryfikator.complaints.handling.answering import answer, draft_correction, examine, record_meter_check
from tests.cases import complain, credits, last_letter, watch
from tests.factories import amounts, bill, day, household, issue, make_contract, read
from tests.new_law import install_tariffs, tenant
from tests.quoting import refusal


def answered(case, on, outcome="rejected", **options):
    answer(case=case, outcome=outcome, text="Sprawdziliśmy <b>odczyt</b>.", today=day(on), **options)


@pytest.mark.parametrize(
    ("on", "expected"),
    [
        ("2025-08-18", []),
        ("2025-08-19", [("1", "-28.62", "-28.62")]),
        ("2025-08-23", [("5", "-28.62", "-143.10")]),
    ],
)
@pytest.mark.parametrize("watched_daily", [False, True])
def test_each_day_after_the_fourteenth_earns_a_bonification_unasked(issuer, on, expected, watched_daily):
    contract = household(issuer)
    case = complain(contract, "2025-08-01")
    assert str(case.due_on) == "2025-08-18"  # The 15th is a holiday, and a Friday.
    for number in range(14, day(on).day) if watched_daily else ():
        watch(f"2025-08-{number}")
        assert credits(contract) == []

    answered(case, on)
    watch("2025-08-31")

    assert credits(contract) == expected


def test_a_complaint_of_2_january_is_answered_in_time_on_monday_the_18th(issuer):
    install_tariffs()
    case = complain(tenant(issuer, "2026-12-01", {}), "2027-01-02")

    assert (str(case.due_on), str(case.last_day)) == ("2027-01-18", "2027-01-18")


def test_while_nobody_answers_the_bonification_shows_as_growing(issuer):
    complain(household(issuer), "2025-08-01")

    watch("2025-08-21")

    assert Bonification.objects.values_list("state", "days").get() == ("accruing", 3)


def test_a_tariff_that_grants_only_on_request_grants_nothing_by_itself(issuer):
    contract = make_contract(issuer, "C11", distribution=None, sale="srk")

    answered(complain(contract, "2025-08-01"), "2025-08-20")

    assert not Bonification.objects.exists()


@pytest.mark.parametrize(
    ("checked", "expected"), [("2025-08-18", []), ("2025-08-20", [("2", "-28.62", "-57.24")])]
)
def test_a_meter_must_be_checked_in_fourteen_days_and_before_the_answer(issuer, checked, expected):
    contract = household(issuer)
    case = complain(contract, "2025-08-01", "meter")
    assert refusal(answered, case, "2025-08-02").code == "wrong_state"
    watch("2025-08-19")

    record_meter_check(
        case=case, checked_on=day(checked), faulty=False, findings="W normie.", today=day("2025-08-20")
    )

    assert credits(contract) == expected


def test_an_upheld_complaint_stays_open_until_its_correction_is_issued(issuer, admin_user):
    contract = household(issuer)
    [invoice] = bill()
    case = complain(contract, "2025-08-01", document=invoice)
    examine(case=case, today=day("2025-08-02"), user=admin_user)
    answered(case, "2025-08-05", "upheld", needs_correction=True)
    read(contract, "2025-07-31", all_day=1150)
    with without_workers():
        run = draft_correction(case=case, since=invoice.start, today=day("2025-08-06"))
        finish_here(run.job)
    watch("2025-08-06", case)
    assert (case.state, case.owner) == ("correcting", admin_user)

    [correction] = issue(run, on="2025-08-07")
    watch("2025-08-07", case)

    assert (str(correction.gross), str(correction.subject)) == ("-16.08", f"Reklamacja {case.number}")
    assert (case.state, case.due_on, str(case.closed_on)) == ("answered", None, "2025-08-07")


def test_the_credit_is_on_the_next_invoice_and_the_answer_is_a_letter(issuer):
    contract = household(issuer)
    case = complain(contract, "2025-07-01")
    answered(case, "2025-07-17")

    assert amounts(bill()[0].lines.all())["bonification"] == "-57.24"
    assert "Nie uwzględniamy reklamacji. Sprawdziliśmy <b>odczyt</b>." in last_letter(case)
    assert refusal(answered, case, "2025-07-18").code == "wrong_state"


def test_another_customers_invoice_and_a_future_date_are_refused(issuer):
    household(issuer)
    [invoice], other = bill(), make_contract(issuer)

    assert "not issued to this customer" in str(refusal(complain, other, "2025-08-01", document=invoice))
    assert "future" in str(refusal(complain, other, "2025-08-01", received_on=day("2025-08-02")))
    assert not other.cases.exists()


def test_the_timeline_cannot_be_rewritten(issuer):
    case = complain(household(issuer), "2025-08-01")

    with pytest.raises(IntegrityError), transaction.atomic():
        case.events.update(day="2025-08-02")


@pytest.mark.parametrize(
    ("name", "content", "reason"),
    [
        ("a.html", b"<p>", "one of these kinds"),
        ("a.pdf", b"<script>", "not really"),
        ("a.txt", b"", "empty"),
        ("a.txt", b"x" * (10 * 2**20 + 1), "10 MB"),
    ],
    ids=["kind", "disguised", "empty", "large"],
)
def test_attachments_are_limited_in_kind_and_size(issuer, name, content, reason):
    case = complain(household(issuer), "2025-08-01")

    assert reason in str(
        refusal(attach, case=case, file=SimpleUploadedFile(name, content), today=case.opened_on)
    )


def test_the_queue_is_by_due_date_and_a_case_offers_only_its_present_steps(issuer, clerk):
    later, sooner = (
        complain(household(issuer), "2025-08-05"),
        complain(household(issuer), "2025-08-01", "meter"),
    )
    url = f"/admin/complaints/case/{sooner.pk}"
    clerk.post(f"{url}/step/attach/", {"file": SimpleUploadedFile("żółć.PDF", b"%PDF-1.4")})

    queue, page = clerk.get("/admin/complaints/case/").text, clerk.get(f"{url}/change/").text
    file = clerk.get(f"/admin/complaints/case/attachment/{sooner.attachments.get().pk}/")

    assert queue.index(sooner.number + "<") < queue.index(later.number + "<")
    assert ("step/check_meter/" in page, "step/answer/" in page) == (True, False)
    assert clerk.get(f"{url}/step/answer/").status_code == 302
    assert (file.content, file["Content-Disposition"][:10]) == (b"%PDF-1.4", "attachment")
