from decimal import Decimal

import pytest
from django.core.management import CommandError, call_command
from lxml import etree

from taryfikator.billing.corrections.drafting import correct_one_off
from taryfikator.billing.documents.kinds import INVOICES
from taryfikator.billing.models import Document
from tests.billing.ksef.invoicing import SUBJECT, issued, item, sell
from tests.billing.ksef.ministry import invoice_schema
from tests.factories import make_customer, make_issuer


def export(directory, *options):
    call_command("export_ksef", str(directory), "--language=en", *options)
    return sorted(path.name for path in directory.iterdir())


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        (["--since=2026-04-02", "--until=2026-04-02"], ["9999999999_FV_2026_00002.xml"]),
        (["--company=druga"], ["2222222222_FV_2026_00001.xml"]),
        (["--kind=correction"], ["9999999999_FK_2026_00001.xml"]),
        (["--customer=K0002"], ["9999999999_FV_2026_00002.xml"]),
        (["--businesses", "--until=2026-04-02"], ["9999999999_FV_2026_00001.xml"]),
        (["--run=999"], []),
    ],
)
def test_filters(issuer, tmp_path, options, expected):
    first = sell(issuer, on="2026-04-01")
    sell(issuer, customer=make_customer(), on="2026-04-02")
    sell(make_issuer("druga", nip="2222222222"), on="2026-04-03")
    issued(correct_one_off(original=first, reason=SUBJECT), on="2026-04-03")

    assert export(tmp_path / "new/xml", *options) == expected


def test_businesses_include_one_abroad(issuer, tmp_path):
    sell(issuer, customer=make_customer(), on="2026-04-01")
    sell(issuer, customer=make_customer(kind="business", country="DE", tax_id="136695976"), on="2026-04-01")
    assert export(tmp_path / "xml", "--businesses") == ["9999999999_FV_2026_00002.xml"]


def test_what_is_left_out_is_listed_and_a_missing_invoice_is_a_failure(issuer, account, tmp_path, capsys):
    invoice = sell(issuer, on="2026-04-01")
    sell(issuer, item("1", None), kind="debit_note", on="2026-04-01")
    export(tmp_path / "xml")
    assert capsys.readouterr().out.splitlines() == [
        "Debit note NO/2026/00001: A note is not an invoice, so KSeF does not take it.",
        "Written: 1. Left out: 1.",
    ]

    issued(correct_one_off(original=invoice, reason=SUBJECT))
    with pytest.raises(SystemExit, match="2"):
        export(tmp_path / "xml")
    assert "waits for the KSeF number of FV/2026/00001" in capsys.readouterr().err


def test_bad_arguments(issuer, tmp_path):
    (tmp_path / "file").touch()
    for arguments, said in (
        ([tmp_path / "file"], "Cannot write to"),
        ([tmp_path, "--company=nikt"], "No company"),
        ([tmp_path, "--since=2026-02-02", "--until=2026-02-01"], "after the last"),
    ):
        with pytest.raises(CommandError, match=said):
            export(*arguments)


def test_every_invoice_and_correction_of_the_demo_exports_and_validates(demo_data, tmp_path):
    documents = {one.number: one for one in Document.objects.filter(status="issued", kind__in=INVOICES)}
    kinds = set()

    for name in export(tmp_path / "xml"):
        root = etree.parse(tmp_path / "xml" / name)
        invoice_schema().assertValid(root)
        document, fields = documents.pop(root.findtext(".//{*}P_2")), root.find("{*}Fa")
        sums = [
            sum(Decimal(one.text) for one in fields if f"}}{start}" in one.tag) for start in ("P_13", "P_14")
        ]
        assert [*sums, Decimal(fields.findtext("{*}P_15"))] == [document.net, document.vat, document.gross]
        kinds.add(fields.findtext("{*}RodzajFaktury"))

    assert not documents
    assert kinds >= {"VAT", "KOR", "ZAL"}
