from smtplib import SMTPAuthenticationError

from django.core.mail.backends.locmem import EmailBackend

from tests.factories import bill, household


def step(client, title):
    return next(
        one for panel in client.get("/admin/").context["panels"] for one in panel.steps if one.title == title
    )


def test_an_optional_step_is_marked_as_not_needed_and_back(clerk):
    assert step(clerk, "Customers").skip is None
    for skipped in (True, False):
        button = step(clerk, "Opening balances").skip
        clerk.post(button.url, button.post)
        assert step(clerk, "Opening balances").skipped is skipped


def test_every_step_leads_to_a_page(clerk, issuer):
    household(issuer)
    steps = [one for panel in clerk.get("/admin/").context["panels"] for one in panel.steps]
    assert steps
    for link in (link for one in steps for link in (one.button, *one.links) if link.post is None):
        assert clerk.get(link.url, follow=True).status_code == 200, link


def test_the_old_numbering_goes_on(clerk, issuer, set_today):
    set_today("2025-08-04")
    household(issuer)
    url = step(clerk, "Numbering").button.url
    series = {"company": issuer.pk, "kind": "invoice", "pattern": "{number}/E/{yy}", "last_number": 412}
    assert "before that day comes" in clerk.post(url, series | {"last_issued_on": "2026-07-03"}).text
    assert "413/E/25" in clerk.post(url, series | {"last_issued_on": "2025-07-03"}, follow=True).text
    assert step(clerk, "Numbering").done
    assert [invoice.number for invoice in bill()] == ["413/E/25"]


def test_a_test_message_ticks_the_step_of_email(clerk, mailoutbox, monkeypatch):
    def refuse(self, messages):
        raise SMTPAuthenticationError(535, b"no")

    with monkeypatch.context() as patch:
        patch.setattr(EmailBackend, "send_messages", refuse)
        assert "refused the login" in clerk.post("/admin/mail/", {"address": "ja@example.com"}).text
    assert not step(clerk, "E-mail").done
    clerk.post("/admin/mail/", {"address": "ja@example.com"})
    assert [message.to for message in mailoutbox] == [["ja@example.com"]]
    assert step(clerk, "E-mail").done


def test_with_no_mail_server_the_page_says_where_to_set_one(clerk, settings):
    settings.EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    page = clerk.post("/admin/mail/", {"address": "ja@example.com"})
    assert "No mail server is set" in page.text and "EMAIL_URL=" in page.text
    assert not step(clerk, "E-mail").done
