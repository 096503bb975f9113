import io
import json
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from zipfile import ZipFile

import numpy as np
import pytest
from django.contrib.auth.models import Group, User
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import IntegrityError, connection, transaction
from django.urls import reverse
from django.utils import timezone

from taryfikator.billing.arrears.letters import write_letters
from taryfikator.billing.connections.models import ConnectionContract
from taryfikator.billing.delivery.tasks import send_waiting
from taryfikator.billing.documents.models import Document, Line
from taryfikator.billing.documents.stored_pdfs import StoredPdf
from taryfikator.billing.ksef.models import KsefAccount, KsefSubmission
from taryfikator.billing.ksef.xml.files import fix_xml
from taryfikator.billing.ledger.balances import balance_of
from taryfikator.billing.ledger.refunds import ask_refund, pay_refund
from taryfikator.billing.ledger.transfers import BankTransfer
from taryfikator.billing.parallel.models import ParallelRun
from taryfikator.billing.printing.pdfs import pdf_of
from taryfikator.common import triggers
from taryfikator.common.acts.recording import recording
from taryfikator.common.admin.base import admin_url
from taryfikator.common.errors import Refusal
from taryfikator.common.jobs.models import Job
from taryfikator.common.messages import verbatim
from taryfikator.common.tables.models import ColumnMapping, TableUpload
from taryfikator.common.text import fold
from taryfikator.complaints.cases.letters import letter_pdf
from taryfikator.complaints.cases.work import add_note, attach
from taryfikator.complaints.handling.answering import answer, file_complaint
from taryfikator.complaints.illegal.charging import report_inspection, withdraw
from taryfikator.customers.logins.tasks import invite
from taryfikator.customers.metering.models import CsireUpload, ProfileUpload
from taryfikator.customers.models import Contract, Customer, DeliveryPoint
from taryfikator.customers.profiles import store_profile
from taryfikator.personal_data.anonymising import anonymise
from taryfikator.personal_data.retention import kept_until, reasons_to_keep
from tests import factories
from tests.factories import bill, day, faults, household, make_contract, make_customer, pdf_text, ppe, read
from tests.paying import imported, invoice, mt940, pay
from tests.portal.visiting import english_client, make_login

TODAY, LATER = day("2025-09-20"), day("2040-01-01")
ACCOUNT = "61109010140000071219812874"
HOME = {"street": "ul. Jarzębinowa 7", "postcode": "97-531", "city": "Zmyślinek"}
PERSON = {
    "name": "Halina Panieńska",
    "pesel": "44051401359",
    "email": "halina@example.org",
    "phone": "500 600 700",
}
# Folded. Some are cut short, since JSON escapes Polish letters.
TRACES = [
    "halina",
    "panienska",
    "wymyslona",
    "binowa",
    "97-531",
    "linek",
    "44051401359",
    "500 600 700",
    ACCOUNT,
    ppe(77),
]


def traces_left(folder):
    texts = {}
    with connection.cursor() as cursor:
        for table in connection.introspection.table_names():
            cursor.execute(f"SELECT * FROM {connection.ops.quote_name(table)}")
            cells = (cell for row in cursor.fetchall() for cell in row)
            texts[table] = " ".join(
                bytes(cell).decode("latin-1") if isinstance(cell, bytes | memoryview) else str(cell)
                for cell in cells
            )
    for path in filter(lambda path: path.is_file(), folder.rglob("*")):
        content = path.read_bytes()
        texts[str(path)] = pdf_text(content) if path.suffix == ".pdf" else content.decode(errors="replace")
    return {place for place, text in texts.items() if any(trace in fold(text) for trace in TRACES)}


@pytest.fixture
def former(issuer, clerk, settings, tmp_path, django_capture_on_commit_callbacks):
    """A customer who has left, with something of theirs in every corner, and a neighbour who stays."""
    settings.EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    settings.EMAIL_FILE_PATH = tmp_path / "mail"
    customer = make_customer(**PERSON | HOME)
    renamed = PERSON | HOME | {"name": "Halina Wymyślona", "number": customer.number, "kind": "person"}
    inlines = {
        f"{rows}-{count}_FORMS": 0 for rows in ("contracts", "recipients") for count in ("TOTAL", "INITIAL")
    }
    assert clerk.post(admin_url(customer), renamed | inlines).status_code == 302
    customer.refresh_from_db()
    point = DeliveryPoint.objects.create(code=ppe(77), name="Dom pani Haliny Wymyślona", **HOME)
    contract = household(issuer, customer=customer, contract={"point": point, "end": day("2025-07-31")})
    household(issuer)
    document = bill()[0]
    read(contract, "2025-07-31", all_day=1190)
    factories.issue(factories.correct(reason="Halina podała stan", contract=contract), "2025-08-01")
    write_letters(customer_ids=[customer.pk], today=day("2025-09-01"))
    contract.declarations.create(
        kind="hours", start=TODAY, end=TODAY, value=1, note="Od Haliny Wymyślona"
    ).delete()
    ConnectionContract.objects.create(
        number="P1", state="withdrawn", customer=customer, issuer=issuer, tariff=contract.distribution_tariff,
        power_kw=12, applied_on=TODAY, **HOME,
    )  # fmt: skip

    with django_capture_on_commit_callbacks(execute=True):
        send_waiting()
        invite(customers=Customer.objects.filter(pk=customer.pk), site="http://testserver")
    make_login(customer, email=customer.email)
    english_client().post("/portal/login/", {"username": customer.email, "password": "wrong"})
    account = KsefAccount.objects.create(company=issuer, environment="production", since=day("2025-01-01"))
    KsefSubmission.objects.create(document=document, account=account, to_consumer=True)
    fix_xml([document])
    KsefSubmission.objects.update(state="accepted", number="9999999999-20250801-000000000000-00")

    payer = f"Z RACH.: {ACCOUNT}; OD: HALINA WYMYSLONA JARZEBINOWA 7; TYT.: {document.number}"
    statement = mt940(("500.00", payer), ("10.00", "OD: JAN SASIAD; TYT.: PRAD"))
    imported(statement), imported(statement + b"\r\n")
    pay(issuer, customer, "1", note="Halina w kasie")
    pay_refund(refund=ask_refund(customer=customer, issuer=issuer, account=ACCOUNT, today=TODAY), today=TODAY)

    case = file_complaint(contract=contract, topic="other", description="Ja, Halina", today=TODAY)
    for name, internal in (("halina.txt", False), ("tajne.txt", True)):
        attach(case=case, file=SimpleUploadedFile(name, b"Halina"), today=TODAY, internal=internal)
    add_note(case=case, text="TAJNE: Halina dzwoniła", today=TODAY)
    answer(case=case, outcome="rejected", text="Pani Halina nie ma racji", today=TODAY)
    letter_pdf(case.letters.first())
    inspection = report_inspection(
        contract=contract, offence="bypass", inspected_on=day("2025-07-20"), inspectors="Ekipa",
        findings="Otworzyła Halina", today=TODAY,
    )  # fmt: skip
    withdraw(case=inspection, grounds="Halina nic nie zrobiła", today=TODAY)

    recipient = customer.recipients.create(name="Halina Panieńska", **HOME)
    with recording(verbatim(f"Zmiana w punkcie {point.code}"), contract, None):
        recipient.name = "Halina Wymyślona"
        recipient.save()
    for fingerprint, fixed in (("own", {"point": point.code}), ("other", {"group": "G11"})):
        ColumnMapping.objects.create(fingerprint=fingerprint, places={}, options={"fixed": fixed})
    unread = SimpleUploadedFile("lipiec.csv", b"Odbiorca;Brutto\nHalina;10")
    ParallelRun.objects.create(month=day("2025-07-01"), file=unread)
    return customer


def test_no_trace_is_left_and_the_books_still_verify(
    former, clerk, tmp_path, set_today, django_capture_on_commit_callbacks
):
    before = traces_left(tmp_path)
    assert {"billing_ksefsubmission", "billing_statementfile", "django_admin_log", "auth_user"} <= before
    assert all(
        any(f"/{folder}/" in place for place in before)
        for folder in ("pdf", "post", "cases", "mail", "letters", "parallel")
    )
    amounts = list(Document.objects.order_by("pk").values_list("number", "gross"))
    neighbours = Document.objects.exclude(customer=former).get()
    neighbours_pdf = pdf_of(neighbours)

    set_today(LATER)
    with django_capture_on_commit_callbacks(execute=True):
        response = clerk.post(
            reverse("admin:anonymise_customer", args=[former.pk]), {"sure": "on"}, follow=True
        )

    assert "Anonymised on" in response.text
    assert traces_left(tmp_path) == set()
    assert ColumnMapping.objects.get().fingerprint == "other"
    assert list(Document.objects.order_by("pk").values_list("number", "gross")) == amounts
    assert (faults(), triggers.missing(), balance_of(former)) == ([], [], 0)
    assert pdf_of(neighbours) == neighbours_pdf and BankTransfer.objects.filter(party="JAN SASIAD").exists()
    for row in (*former.documents.all(), *former.cases.all(), *former.contracts.all()):
        assert clerk.get(admin_url(row)).status_code == 200
    assert "Dane usunięte" in pdf_text(pdf_of(former.documents.first()))


@pytest.mark.parametrize("model", [TableUpload, ProfileUpload, CsireUpload])
def test_an_old_import_that_failed_goes_with_its_job(db, model, tmp_path, django_capture_on_commit_callbacks):
    def upload(name, state, days):
        job = Job.objects.create(state=state)
        kept = model.keep(SimpleUploadedFile(name, name.encode()), job=job, confirmed=True)
        model.objects.filter(pk=kept.pk).update(uploaded_at=timezone.now() - timedelta(days=days))
        return job

    upload("Halina Wymyślona.csv", "failed", 8)
    staying = {upload("wczorajszy.csv", "failed", 1), upload("trwa.csv", "running", 8)}
    assert len(traces_left(tmp_path)) == 2

    with django_capture_on_commit_callbacks(execute=True):
        anonymise(customer=make_customer(), today=TODAY)

    assert traces_left(tmp_path) == set()
    assert set(Job.objects.all()) == {one.job for one in model.objects.all()} == staying


def test_the_export_has_the_customers_data_and_nothing_internal_or_of_others(former, clerk):
    contract = former.contracts.get()
    start, hours = datetime(2025, 7, 30, 22, tzinfo=UTC), np.array([7000] * 24 + [9000] * 24)
    store_profile(point=contract.point, channel="kwh", start=start, minutes=60, watt_hours=hours)
    portal = english_client()
    portal.force_login(User.objects.get(email=former.email))
    own = ZipFile(io.BytesIO(portal.get(reverse("portal:personal_data", args=[former.pk])).content))
    clerks = ZipFile(io.BytesIO(clerk.get(reverse("admin:export_personal_data", args=[former.pk])).content))
    text = own.read("dane.json").decode()
    data = json.loads(text)
    assert clerks.read("dane.json").decode() == text
    assert data["customer"]["pesel"] == PERSON["pesel"]
    assert {one["name"] for one in data["earlier_details"]} == {"Halina Panieńska", "Halina Wymyślona"}
    assert [one["value"] for one in data["contracts"][0]["readings"]] == ["1000", "1190"]
    assert [one["kind"] for one in data["documents"]] == ["correction", "invoice"]
    assert [one["party_account"] for one in data["transfers"]] == [ACCOUNT]
    assert "Pani Halina nie ma racji" in text and "TAJNE" not in text and "SASIAD" not in text
    assert {name.split("/")[0] for name in own.namelist()} == {
        "dane.json",
        "dokumenty",
        "pisma",
        "zalaczniki",
        "profile",
    }
    assert not any("tajne" in name for name in own.namelist())
    [july] = json.loads(own.read(f"profile/{contract.pk}.json"))
    assert max(filter(None, july["kwh"])) == 7


@pytest.mark.parametrize(("issued", "until"), [("2025-11-30", "2030-12-31"), ("2025-12-01", "2031-12-31")])
def test_five_years_run_from_the_year_in_which_the_tax_fell_due(issuer, issued, until):
    customer = make_customer()
    invoice(issuer, customer, "10", on=issued)
    pay(issuer, customer, "10", on="2025-12-10")
    assert kept_until(customer) == day(until)
    with pytest.raises(Refusal, match=f"kept until {until}"):
        anonymise(customer=customer, today=day(until))
    anonymise(customer=customer, today=day(f"{int(until[:4]) + 1}-01-01"))
    assert Customer.objects.get().name == "Dane usunięte"


def test_what_is_unfinished_keeps_the_data(contract, issuer):
    invoice(issuer, contract.customer, "10")
    file_complaint(contract=contract, topic="other", description="x", today=TODAY)
    assert list(map(str, reasons_to_keep(contract.customer, LATER))) == [
        "A contract is still running.",
        "The account is not settled.",
        "A case is still open.",
    ]


def test_a_point_and_a_login_stay_until_their_last_customer_goes(issuer):
    first = make_contract(issuer, contract={"end": day("2025-07-31")})
    second = make_contract(
        issuer, start="2025-08-01", contract={"point": first.point, "end": day("2025-08-31")}
    )
    make_login(first.customer, second.customer, email="ewa@example.com")

    def left():
        return Contract.objects.first().point.street, User.objects.get().email

    anonymise(customer=first.customer, today=LATER)
    assert left() == ("ul. Testowa 1", "ewa@example.com")
    anonymise(customer=second.customer, today=LATER)
    assert left() == ("", "")
    for row in (Customer.objects.first(), Contract.objects.first()):
        with pytest.raises(ValidationError, match="zanonimizowany"):
            row.clean()


def test_the_guards_yield_only_personal_fields_and_only_while_erasing(issuer):
    document = invoice(issuer, make_customer(), "10")
    StoredPdf.objects.create(document=document, file="x")

    def is_refused(change):
        try:
            with transaction.atomic():
                change()
        except IntegrityError:
            return True
        return False

    with triggers.erasing():
        assert not is_refused(lambda: Document.objects.update(buyer={}))
        assert is_refused(lambda: Document.objects.update(buyer={}, due_on=LATER))
        assert is_refused(lambda: Line.objects.update(amount=Decimal(1)))
        assert is_refused(lambda: Line.objects.all().delete())
    assert is_refused(lambda: Document.objects.update(buyer={"name": "x"}))
    assert is_refused(lambda: StoredPdf.objects.all().delete())


def test_a_clerk_may_export_but_not_anonymise(db, client):
    customer, user = make_customer(), User.objects.create_user("anna", is_staff=True)
    user.groups.add(Group.objects.get(name="clerk"))
    client.force_login(user)
    assert client.get(reverse("admin:export_personal_data", args=[customer.pk])).status_code == 200
    assert (
        client.post(reverse("admin:anonymise_customer", args=[customer.pk]), {"sure": "on"}).status_code
        == 403
    )
