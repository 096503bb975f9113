from tests.api.calling import Caller
from tests.billing.ksef.invoicing import sell, send, submission_of


def test_the_api_gives_a_business_its_pdf_only_with_the_ksef_number(issuer, account, admin_user):
    api, document = Caller(admin_user), sell(issuer)
    assert api.rows("invoices/", "ksef_number") == [None]
    assert api.refused(f"invoices/{document.pk}/pdf/", method="get") == (422, "awaits_ksef")

    send()

    assert api.rows("invoices/", "ksef_number") == [submission_of(document).number]
    assert api.call("get", f"invoices/{document.pk}/pdf/").content.startswith(b"%PDF")
