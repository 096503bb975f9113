from django.contrib import admin
from django.urls import reverse

from taryfikator.common.data_directory import stored_secret
from taryfikator.customers.models import Contract, DeliveryPoint
from taryfikator.demo.loading import load_demo
from taryfikator.tariffs.models import Tariff
from tests.config.routes import has_a_list
from tests.factories import bill, day, household, make_customer, ppe
from tests.quoting import refusal


def test_every_list_and_form_opens(issuer, admin_client):
    household(issuer)
    bill()

    for model in filter(has_a_list, admin.site._registry):
        name = f"admin:{model._meta.app_label}_{model._meta.model_name}"
        assert admin_client.get(reverse(f"{name}_changelist"), {"q": "a"}).status_code == 200, name
        listed = admin_client.get(reverse(f"{name}_changelist")).context.get("cl")
        row = listed and listed.result_list.first()
        assert admin_client.get(reverse(f"{name}_add")).status_code in (200, 302, 403), name
        if row:
            assert (
                admin_client.get(reverse(f"{name}_change", args=[row.pk]), follow=True).status_code == 200
            ), name


def test_a_contract_is_checked_against_its_tariff_in_the_form(issuer, admin_client):
    form = {
        "number": "U1",
        "customer": make_customer().pk,
        "point": DeliveryPoint.objects.create(code=ppe(1)).pk,
        "issuer": issuer.pk,
        "distribution_tariff": Tariff.objects.get(slug="stoen").pk,
        "start": "01.07.2025",
        "terms-TOTAL_FORMS": 1,
        "terms-INITIAL_FORMS": 0,
    }
    terms = {
        "valid_from": "01.07.2025",
        "group": "C11",
        "cycle": "1m",
        "metering": "direct",
        "subscriptions": 1,
    }
    form |= {
        f"terms-0-{name}": value for name, value in (terms | {"sirens": 0, "capacity_class": "K4"}).items()
    }

    refused = admin_client.post("/admin/customers/contract/add/", form | {"terms-0-power_kw": "40,5"})
    admin_client.post("/admin/customers/contract/add/", form | {"terms-0-power_kw": "39,5"})

    assert "dopuszcza moc do 40 kW" in refused.text
    assert str(Contract.objects.get().terms.get().power_kw) == "39.5"


def test_each_installation_keeps_a_secret_of_its_own(tmp_path):
    assert stored_secret(tmp_path / "a") == stored_secret(tmp_path / "a") != stored_secret(tmp_path / "b")
    assert (tmp_path / "a").stat().st_mode & 0o077 == 0


def test_the_demo_keeps_out_of_real_data(issuer):
    assert refusal(load_demo, day("2026-12-18")).code == "not_empty"
