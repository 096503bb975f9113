from datetime import date, timedelta

import pytest
from django.contrib.auth.models import Permission, User
from django.urls import reverse
from django.utils import timezone

from taryfikator.common.acts.models import Act
from taryfikator.common.acts.undoing import undo_act
from taryfikator.customers.models import Contract, Customer, DeliveryPoint, Meter, Reading
from taryfikator.customers.signing_up.saving import next_number
from taryfikator.tariffs.models import Group, Tariff
from tests.factories import amounts, bill, draft, household, make_contract, make_customer, ppe, read

URL, NEEDS = "/admin/customers/contract/sign-up/", "/admin/customers/contract/sign-up/needs/"
ALWAYS = {
    "metering",
    "cycle",
    "settlement",
    "meter_number",
    "meter_multiplier",
    "meter_digits",
    "meter_remote",
}


def answers(group="G12", serial=900, tariff="stoen", **changes):
    return {
        "customer_kind": "person",
        "customer_name": f"Nowy Odbiorca {serial}",
        "customer_number": f"K{serial}",
        "customer_street": "ul. Nowa 5",
        "customer_postcode": "00950",
        "customer_city": "Łódź",
        "point_code": ppe(serial),
        "number": f"U{serial}",
        "start": "2025-07-01",
        "distribution_tariff": Tariff.objects.get(slug=tariff).pk,
        "group": group,
        "phases": 3,
        "metering": "direct",
        "cycle": "1m",
        "meter_number": f"L{serial}",
        "meter_multiplier": "1",
        "state_day": "5000",
        "state_night": "2000",
    } | changes


def stored():
    return [model.objects.count() for model in (Customer, DeliveryPoint, Contract, Meter, Reading)]


def asked(clerk, group, **changes):
    """What the group adds to the form."""
    before = clerk.get(NEEDS, answers("", **changes)).json()["shown"]
    return set(clerk.get(NEEDS, answers(group, **changes)).json()["shown"]) - set(before) - ALWAYS


def test_one_form_makes_a_contract_that_is_billed(clerk, issuer):
    page = clerk.post(URL, answers(state_all_day="7", power_kw="rubbish that is hidden"), follow=True)

    contract = Contract.objects.get()
    assert "Contract U900 is added" in page.text
    assert (contract.issuer, contract.point.address) == (issuer, "ul. Nowa 5, 00-950 Łódź")
    assert [(one.register.code, str(one.date), one.value) for one in Reading.objects.order_by("pk")] == [
        ("day", "2025-06-30", 5000),
        ("night", "2025-06-30", 2000),
    ]
    read(contract, "2025-07-31", day=5412, night=2250)
    [invoice] = bill()
    # Stoen 7.4, G12: 412 × 0.2427 + 250 × 0.0529, and 17.59 for three phases.
    charged = amounts(invoice.lines.all())
    assert (charged["network_variable"], charged["network_fixed"]) == ("113.22", "17.59")


def test_only_what_the_group_needs_is_asked(clerk, issuer):
    assert asked(clerk, "G11") == {"phases", "state_all_day"}
    assert asked(clerk, "G12") == {"phases", "state_day", "state_night"}
    assert asked(clerk, "C11", power_kw="16") == {"power_kw", "state_all_day"}
    # Above 16 kW the capacity fee is on the energy of peak hours.
    assert "state_capacity_kwh" in asked(clerk, "C11", power_kw="17")
    assert {"state_inductive_kvarh", "state_capacitive_kvarh"} <= asked(clerk, "B21")
    assert {"installed_kw", "state_export_kwh"} <= asked(clerk, "G11", settlement="net_billing_monthly")
    assert "meter_number" not in clerk.get(NEEDS, answers("R")).json()["shown"]


def test_every_group_is_billed_from_what_the_form_asks(clerk, issuer):
    groups = Group.objects.filter(version__slug="stoen-2025")
    for serial, group in enumerate(groups, 1):
        power = (group.power_above_kw or 0) + 20
        form = answers(group.code, serial, power_kw=power, monthly_hours=100, night_hours="13-15, 22-6")
        shown = clerk.get(NEEDS, form).json()["shown"]
        page = clerk.post(URL, form | {name: "10" for name in shown if name.startswith("state_")})
        assert page.status_code == 302, (group.code, page.context["form"].errors)
        contract = Contract.objects.latest("pk")
        for meter in contract.point.meters.all():
            read(contract, "2025-07-31", **{register.code: 15 for register in meter.registers.all()})

    run = draft()

    assert [(one.contract.terms.get().group, str(one.message)) for one in run.problems.all()] == []
    assert run.documents.count() == len(groups) > 15


@pytest.mark.parametrize(
    ("slip", "told"),
    [
        ({"state_night": ""}, "This field is required"),
        ({"customer_pesel": "12345678901"}, "valid PESEL"),
        ({"customer_kind": "business"}, "This field is required"),
        ({"group": "C11", "power_kw": "41", "state_all_day": 1, "state_capacity_kwh": 1}, "up to 40 kW"),
        ({"group": "G99"}, "Select a valid choice"),
        ({"meter_digits": "3"}, "does not fit the dial"),
        ({"meter_multiplier": "0"}, "greater than or equal to 0.001"),
        ({"start": "31.02.2025"}, "Enter a valid date"),
        ({"billing_start": "2025-06-01"}, "cannot start before the contract"),
        ({"distribution_tariff": ""}, "Choose a sales tariff"),
    ],
)
def test_a_slip_stores_nothing_and_keeps_what_was_typed(clerk, issuer, slip, told):
    page = clerk.post(URL, answers(**slip))

    assert told in page.text
    assert "Nowy Odbiorca 900" in page.text
    assert stored() == [0] * 5
    assert not Act.objects.exists()


def test_the_same_customer_typed_twice_is_pointed_out(clerk, issuer):
    clerk.post(URL, answers())

    page = clerk.post(URL, answers(customer_number="K901", number="U901"))

    assert "Nowy Odbiorca 900 (K900) is already here" in page.text
    assert "Contract U900 covers this delivery point" in page.text
    assert stored() == [1, 1, 1, 1, 2]


def test_an_existing_customer_takes_a_vacant_point_with_its_meter(clerk, issuer):
    left = household(issuer, contract={"end": date(2025, 7, 31)})
    form = answers("G11", customer=make_customer().pk, point_code=left.point.code, start="2025-08-01")

    assert "It was read on" in clerk.get(NEEDS, form).json()["notes"]["meter"]
    clerk.post(URL, form)
    assert stored() == [2, 1, 2, 1, 2]

    undo_act(act=Act.objects.get())
    assert stored() == [2, 1, 1, 1, 2]


def test_a_meter_that_lacks_the_groups_zones_is_pointed_out(clerk, issuer):
    left = household(issuer, contract={"end": date(2025, 7, 31)})

    page = clerk.post(URL, answers(point_code=left.point.code, start="2025-08-01"), follow=True)

    assert "lacks the new group" in page.text


def test_a_contract_that_starts_later_has_registers_but_no_reading_yet(clerk, issuer):
    clerk.post(URL, answers(start=timezone.localdate() + timedelta(days=9)))

    assert stored() == [1, 1, 1, 1, 0]
    assert [one.code for one in Meter.objects.get().registers.all()] == ["day", "night"]


def test_it_is_undone_whole_until_it_is_invoiced(clerk, issuer):
    clerk.post(URL, answers())
    clerk.post(reverse("admin:common_act_undo", args=[Act.objects.get().pk]))
    assert stored() == [0] * 5

    clerk.post(URL, answers(number="U901"))
    read(Contract.objects.get(), "2025-07-31", day=5412, night=2250)
    bill()
    assert undo_act(act=Act.objects.latest("pk")).undone_at is None
    assert stored() == [1, 1, 1, 1, 4]


def test_adding_contracts_gives_no_right_to_add_customers(client, issuer):
    user = User.objects.create_user("contracts", is_staff=True)
    user.user_permissions.add(Permission.objects.get(codename="add_contract"))
    client.force_login(user)

    assert client.post(URL, answers()).status_code == 403
    assert stored() == [0] * 5


@pytest.mark.parametrize(
    ("numbers", "following"),
    [
        ([], "K0001"),
        (["U/2026/009"], "U/2026/010"),
        (["U/2025/041"], "U/2026/001"),
        (["U/2026/007", "U/2025/041"], "U/2026/008"),
        (["17/2025"], "1/2026"),
        (["K2019"], "K2020"),
        (["17/2026"], "18/2026"),
        (["K8", "K7"], "K9"),
        (["Kiosk"], ""),
    ],
)
def test_the_next_free_number_is_suggested(db, set_today, numbers, following):
    set_today("2026-12-19")
    for number in numbers:
        make_customer(number=number)

    assert next_number(Customer, "K0001") == following


def test_the_contracts_own_form_offers_groups_and_keeps_one_that_is_gone(clerk, issuer):
    contract = make_contract(issuer, "G99")

    page = clerk.get(f"/admin/customers/contract/{contract.pk}/change/")

    _empty, lost, *by_tariff = page.context["inline_admin_formsets"][0].formset[0].fields["group"].choices
    assert lost == ("G99", "G99")
    assert ("G12w", "G12w") in dict(by_tariff)[str(contract.distribution_tariff)]
