from datetime import date

from django.urls import reverse

from taryfikator.tariffs.models import Decision, TariffVersion


def test_an_approval_offers_no_decision_of_another_company(issuer, admin_client):
    own, other = (TariffVersion.objects.filter(tariff__slug=slug).first() for slug in ("srk", "stoen"))
    unused = Decision.objects.create(kind=Decision.Kind.URE, number="DRE.1", decided_on=date(2025, 6, 2))

    form = admin_client.get(reverse("admin:tariffs_tariffversion_approve", args=[own.pk])).context["form"]

    offered = set(form.fields["decision"].queryset)
    assert {own.decision, unused} <= offered
    assert other.decision and other.decision not in offered
