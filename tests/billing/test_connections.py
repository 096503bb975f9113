from decimal import Decimal

import pytest

from taryfikator.billing.connections import steps
from taryfikator.billing.connections.models import ConnectionContract, ServiceOrder
from taryfikator.billing.connections.pricing import group_of
from taryfikator.billing.issuing.documents import issue_documents
from taryfikator.billing.ledger.balances import balance_of
from taryfikator.customers.models import DeliveryPoint
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.models import Tariff, TariffVersion
from tests.factories import ADDRESS, day, make_contract, make_customer, pdf_text, ppe
from tests.quoting import refusal

TODAY = day("2025-12-01")
LIST = "/admin/billing/connectioncontract/"


def apply(issuer, power_kw=12, **fields):
    defaults = {"number": "P1", "tariff": Tariff.objects.get(slug="stoen"), "applied_on": day("2025-02-01")}
    connection = ConnectionContract(
        issuer=issuer, customer=make_customer(), power_kw=power_kw, **ADDRESS | defaults | fields
    )
    connection.full_clean()
    connection.save()
    return connection


def signed(connection):
    steps.issue_conditions(
        connection=connection, day=day("2025-02-10"), valid_until=TODAY, text="Złącze", today=TODAY
    )
    steps.sign(connection=connection, day=day("2025-03-01"), build_by=TODAY, today=TODAY)
    connection.refresh_from_db()
    return connection


def build(connection, **more):
    return steps.finish_building(connection=connection, day=TODAY, today=TODAY, **more)


@pytest.mark.parametrize(
    ("fields", "group"),
    [
        ({"power_kw": 40, "fuse_a": 80}, "V"),
        ({"power_kw": Decimal("40.1")}, "IV"),
        ({"network": "medium"}, "III"),
        ({"network": "high"}, "II"),
        ({"network": "highest"}, "I"),
        ({"temporary": True}, "VI"),
    ],
)
def test_the_group_follows_from_voltage_and_power(issuer, fields, group):
    assert group_of(apply(issuer, **fields), TODAY, StoredCatalogue()) == group


def test_in_rze_the_fuse_decides_too(issuer):
    TariffVersion.objects.filter(slug="rze-2001").update(valid_from=day("2001-07-01"), status="published")
    connection = apply(issuer, tariff=Tariff.objects.get(versions__slug="rze-2001"))

    def group(fuse):
        connection.fuse_a = fuse
        return group_of(connection, day("2002-01-10"), StoredCatalogue())

    assert (group(63), group(64)) == ("V", "IV")
    assert "8.1.1" in str(refusal(group, None))


def test_a_house_goes_from_application_to_a_delivery_point_in_the_pages(issuer, clerk):
    form = {
        "number": "P/1",
        "applied_on": "2025-02-01",
        "customer": make_customer(name="<b>Żaneta").pk,
        "issuer": issuer.pk,
    }
    form |= {
        "tariff": Tariff.objects.get(slug="stoen").pk,
        "purpose": "consumption",
        "network": "low",
        "line": "cable",
    }
    url = clerk.post(f"{LIST}add/", form | ADDRESS | {"power_kw": "12"}).url.removesuffix("overview/")

    def step(name, **values):
        return clerk.post(f"{url}{name}/", values, follow=True).text

    assert "present state" in step("built", day="2025-03-01")
    step("conditions", day="2025-02-10", valid_until="2025-06-30", text="Złącze przy furtce")
    assert "lapsed" in step("sign", day="2025-07-01", build_by="2026-03-01")
    step("sign", day="2025-03-01", build_by="2026-03-01")
    assert "4.17" in step("advance", day="2025-03-02", gross="100")
    assert clerk.post(f"{url}change/", form).status_code == 403
    # Built after the tariff has ended: 12 kW × 53.76 of the day of signing.
    step("built", day="2026-02-02")
    assert "not a valid PPE" in step("connect", day="2026-02-03", code="590380100000000014")
    page = step("connect", day="2026-02-03", code=ppe(7))
    step("invoice")

    connection, point = ConnectionContract.objects.get(), DeliveryPoint.objects.get()
    invoice = connection.customer.documents.get()
    assert (invoice.net, invoice.gross, invoice.end) == (
        Decimal("645.12"),
        Decimal("793.50"),
        day("2026-02-02"),
    )
    assert (point.code, point.connection_group, point.connection_power_kw) == (ppe(7), "V", 12)
    assert "&lt;b&gt;Żaneta" in page
    text = pdf_text(clerk.get(f"{url}pdf/").content)
    for words in ("P/1", "<b>Żaneta", "Złącze przy furtce", "12 kW 53,76 645,12", "793,50"):
        assert words in text


def test_advances_are_set_off_against_a_quarter_of_the_actual_outlay(issuer):
    connection = signed(apply(issuer, 500, network="medium", outlay=Decimal(200_000)))

    def advance(gross):
        return steps.take_advance(connection=connection, gross=Decimal(gross), day=TODAY, today=TODAY)

    first = advance(24_600)
    assert "36,900.00" in str(refusal(advance, "36900.01"))
    assert "still a draft" in str(refusal(build, connection, actual_outlay=Decimal(1)))
    issue_documents([first.pk], today=TODAY)
    assert "Correct it" in str(refusal(steps.withdraw, connection=connection))
    assert "actual outlay" in str(refusal(build, connection))

    invoice = build(connection, actual_outlay=Decimal(240_000))

    assert (invoice.net, invoice.vat) == (40_000, 9200)
    issue_documents([invoice.pk], today=TODAY)
    assert balance_of(connection.customer) == 73_800


@pytest.mark.parametrize(
    ("fields", "outlay", "net"),
    [
        ({"power_kw": 15}, None, "268.80"),  # 4.6: 5 kW × 53.76
        ({"power_kw": 10, "rebuild": True, "outlay": Decimal(1)}, Decimal(3000), "3000.00"),  # 4.7
        (
            {"power_kw": 20, "rebuild": True, "outlay": Decimal(1)},
            Decimal(3000),
            "2037.60",
        ),  # 4.9: 1500 + 537.60
    ],
)
def test_more_power_and_rebuilding(issuer, fields, outlay, net):
    point = DeliveryPoint.objects.create(code=ppe(1), connection_power_kw=10, **ADDRESS)
    connection = signed(apply(issuer, point=point, **fields))

    assert str(build(connection, actual_outlay=outlay).net) == net
    assert (
        steps.connect(connection=connection, day=TODAY, today=TODAY).connection_power_kw == fields["power_kw"]
    )


def test_a_micro_installation_gets_no_invoice(issuer):
    assert build(signed(apply(issuer, purpose="micro_installation"))) is None


def order_services(clerk, contract, *services):
    form = {
        "contract": contract.pk,
        "ordered_on": "2025-08-01",
        "services-TOTAL_FORMS": len(services),
        "services-INITIAL_FORMS": 0,
    }
    for place, service in enumerate(services):
        form |= {f"services-{place}-{name}": value for name, value in ({"count": 1} | service).items()}
    return clerk.post("/admin/billing/serviceorder/add/", form, follow=True)


def test_one_visit_with_two_services_pays_for_travel_once(issuer, clerk):
    order_services(clerk, make_contract(issuer), {"code": "meter_check"}, {"code": "seals", "count": 3})
    url = f"/admin/billing/serviceorder/{ServiceOrder.objects.get().pk}/"

    for _ in range(2):
        clerk.post(f"{url}done/", {"day": "2025-08-05"})

    # 5.1 and 5.2: 115.85 + 40.46 + 2 × 8.49 − 31.96.
    assert str(ServiceOrder.objects.get().contract.customer.documents.get().net) == "141.33"
    assert clerk.get(f"{url}delete/").status_code == 403
    assert clerk.get(f"{url}change/").status_code == 200


def test_a_waived_service_is_done_with_no_invoice_and_an_unknown_one_is_refused(issuer, clerk):
    seller = make_contract(issuer, "C11", distribution=None, sale="srk", power_kw=5)
    assert "does not provide" in order_services(clerk, seller, {"code": "seals"}).text
    order_services(clerk, make_contract(issuer), {"code": "meter_check", "fault_confirmed": "on"})

    assert steps.complete_order(order=ServiceOrder.objects.get(), day=TODAY, today=TODAY) is None
    assert ServiceOrder.objects.get().done_on == TODAY
