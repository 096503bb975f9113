from datetime import timedelta

import pytest
from django.contrib.auth.models import User
from django.urls import reverse
from django.utils import timezone

from taryfikator.customers.logins.access import customers_of
from taryfikator.customers.logins.models import Invitation
from taryfikator.customers.models import Customer
from taryfikator.portal.urls import urlpatterns
from tests.factories import make_customer
from tests.portal.visiting import PASSWORD, english_client, link_in, make_login

pytestmark = pytest.mark.django_db
NEW = {"new_password1": "inna-lampa-77", "new_password2": "inna-lampa-77"}


@pytest.fixture
def invite(clerk, mailoutbox, django_capture_on_commit_callbacks):
    def send(customer):
        with django_capture_on_commit_callbacks(execute=True):
            clerk.post(reverse("admin:customers_customer_invite", args=[customer.pk]))
        return link_in(mailoutbox[-1])

    return send


@pytest.fixture
def ask_reset(django_capture_on_commit_callbacks):
    def ask(address):
        with django_capture_on_commit_callbacks(execute=True):
            return english_client().post("/portal/password/reset/", {"address": address}, follow=True)

    return ask


def log_in(name, password=PASSWORD, url="/portal/login/"):
    return english_client().post(url, {"username": name, "password": password})


def test_only_the_doors_are_public():
    public = {route.name for route in urlpatterns if route.callback.portal_rule.public}
    assert public == {"login", "logout", "activate", "reset_password", "set_password"}


def test_an_invitation_works_once_and_opening_it_changes_nothing(invite, client):
    customer = make_customer(email="Ewa@Example.com")
    link = invite(customer)
    assert client.get(link).status_code == 200
    assert client.post(link, {"new_password1": "123", "new_password2": "123"}).status_code == 200
    assert not customer.portal_accesses.exists()
    assert customer.number in client.post(link, NEW, follow=True).text
    assert english_client().post(link, NEW).status_code == 404
    assert log_in("EWA@example.com", NEW["new_password1"]).url == "/portal/"


@pytest.mark.parametrize("reason", ["old", "replaced", "address mended", "withdrawn"])
def test_an_invitation_lapses(invite, client, clerk, reason):
    customer = make_customer(email="ewa@example.com")
    link = invite(customer)
    if reason == "old":
        Invitation.objects.update(sent_at=timezone.now() - timedelta(days=14, minutes=1))
    elif reason == "replaced":
        invite(customer)
    elif reason == "withdrawn":
        clerk.post(reverse("admin:customers_customer_withdraw_access", args=[customer.pk]))
    else:
        Customer.objects.update(email="ewa2@example.com")
    assert client.post(link, NEW).status_code == 404


def test_a_second_invitation_adds_an_account_and_keeps_the_password(invite, client):
    first, second = make_customer(), make_customer(email="ewa@example.com")
    login = make_login(first, email="ewa@example.com")
    response = client.post(invite(second), NEW, follow=True)
    assert response.request["PATH_INFO"] == "/portal/login/"
    assert set(customers_of(login)) == {first, second}
    client.post("/portal/login/", {"username": "ewa@example.com", "password": PASSWORD})
    assert all(one.number in client.get("/portal/").text for one in (first, second))


@pytest.mark.parametrize("is_staff", [True, False])
def test_an_invitation_never_touches_a_login_made_for_something_else(invite, client, is_staff):
    other = User.objects.create_user("ewa@example.com", "ewa@example.com", PASSWORD, is_staff=is_staff)
    client.post(invite(make_customer(email="ewa@example.com")), NEW)
    other.refresh_from_db()
    assert other.check_password(PASSWORD) and not other.portal_accesses.exists()
    assert log_in("ewa@example.com", NEW["new_password1"]).status_code == 302


def test_bulk_invitations_skip_those_with_no_address_or_with_access(
    clerk, mailoutbox, django_capture_on_commit_callbacks, settings
):
    settings.SITE_URL = "https://faktury.example.com"
    customers = [make_customer(email=email) for email in ("a@example.com", "b@example.com", "")]
    make_login(customers[0], email="a@example.com")
    with django_capture_on_commit_callbacks(execute=True):
        chosen = {"action": "invite_selected", "_selected_action": [one.pk for one in customers]}
        response = clerk.post(reverse("admin:customers_customer_changelist"), chosen, follow=True)
    assert "already have access: 2." in response.text
    assert [message.to for message in mailoutbox] == [["b@example.com"]]
    assert link_in(mailoutbox[0]).startswith("https://faktury.example.com/portal/activate/")


def test_withdrawing_access_ends_a_session_at_once(visit, clerk):
    assert "Withdraw access: k0001@example.com" in clerk.get(visit.customer.page_url).text
    url = reverse("admin:customers_customer_withdraw_access", args=[visit.customer.pk])
    clerk.post(url, {"login": visit.login.pk})
    assert visit.get("home").url.startswith("/portal/login/")
    assert log_in(visit.login.email).status_code == 200


def test_staff_and_strangers_get_the_answer_of_a_wrong_password(ask_reset, mailoutbox):
    customer = make_customer()
    make_login(customer, email="ewa@example.com")
    staff = make_login(customer, email="szef@example.com")
    User.objects.filter(pk=staff.pk).update(is_staff=True)
    for response in (log_in("ewa@example.com", "x"), log_in("szef@example.com"), log_in("nikt@example.com")):
        assert response.context["form"].errors == {"__all__": ["The address or the password is wrong."]}
    for address in ("ewa@example.com", "ewa@example.com", "szef@example.com", "nikt@example.com"):
        assert "If that address has a login here" in ask_reset(address).text
    assert [message.to for message in mailoutbox] == [["ewa@example.com"]]
    assert not customers_of(staff).exists()


def test_a_reset_link_works_once_and_not_for_someone_made_staff(ask_reset, mailoutbox, client):
    login = make_login(make_customer())
    ask_reset(login.email)
    link = link_in(mailoutbox[0])
    User.objects.update(is_staff=True)
    assert client.post(link, NEW).status_code == 404
    User.objects.update(is_staff=False)
    assert client.post(link, NEW).status_code == 302
    assert client.post(link, NEW).status_code == 404
    assert log_in(login.email, NEW["new_password1"]).status_code == 302


def test_a_reset_link_lifts_the_block_after_wrong_passwords(ask_reset, mailoutbox, client):
    login = make_login(make_customer())
    for _ in range(5):
        log_in(login.email, "wrong")
    assert log_in(login.email).status_code == 429

    ask_reset(login.email)
    client.post(link_in(mailoutbox[0]), NEW)

    assert log_in(login.email, NEW["new_password1"]).status_code == 302


def test_logging_in_leads_only_into_the_portal():
    name = make_login(make_customer()).email
    assert log_in(name, url="/portal/login/?next=/portal/password/").url == "/portal/password/"
    assert log_in(name, url="/portal/login/?next=//example.com/").url == "/portal/"


def test_forms_are_limited(visit, settings):
    settings.RATE_LIMITS = settings.RATE_LIMITS | {"portal_forms": "2/hour"}
    assert [visit.post("preferences", by_email="post").status_code for _ in range(3)] == [200, 200, 429]
    assert visit.get("home").status_code == 200


def test_a_clerk_hears_that_no_invitation_leaves_without_a_mail_server(db, clerk, settings):
    settings.EMAIL_BACKEND = "django.core.mail.backends.dummy.EmailBackend"
    url = reverse("admin:customers_customer_invite", args=[make_customer(email="ewa@example.com").pk])
    page = clerk.post(url, follow=True).text
    assert "No mail server is set" in page and "being sent" not in page
