"""A household's invoice, against WeasyPrint on a one-page table of 22 rows by 8."""

from weasyprint import HTML

from taryfikator.billing.ksef.printed_codes import marking_of
from taryfikator.billing.printing.pdfs import render_document
from taryfikator.customers.models import Contract
from tests.benchmarks.city import INVOICED
from tests.benchmarks.timing import side_by_side
from tests.factories import draft, issue

CELLS = "".join(
    "<tr>" + "".join(f"<td>{row * 137 + column},00</td>" for column in range(8)) + "</tr>"
    for row in range(22)
)
PLAIN = f"<table>{CELLS}</table>"


def measure():
    household = Contract.objects.filter(
        terms__group="G11", point__meters__registers__readings__isnull=False
    ).first()
    Contract.objects.exclude(pk=household.pk).update(billing_start="2030-01-01")
    invoice = issue(draft(INVOICED.end))[-1]
    own, plain = side_by_side(
        lambda: render_document(invoice, marking_of(invoice)),
        lambda: HTML(string=PLAIN).write_pdf(),
        rounds=15,
    )
    return {
        "pdf_vs_plain": round(own / plain, 2),
        "pdf": {"invoice_ms": round(own * 1000), "plain_ms": round(plain * 1000)},
    }
