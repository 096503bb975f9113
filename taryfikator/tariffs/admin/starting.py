from typing import Any, NamedTuple

from django.contrib.auth.backends import ModelBackend
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from taryfikator.common.admin.forms import refusals_on
from taryfikator.common.admin.pages import page
from taryfikator.tariffs.admin.access import ADD, FORM, PUBLISH, VersionPages
from taryfikator.tariffs.models import Company
from taryfikator.tariffs.patterns.forms import PatternForm
from taryfikator.tariffs.patterns.starting import start_from_pattern


class SecondPerson(NamedTuple):
    """The context of `tariffs/second_person.html`."""

    company: Company
    publishers: list[User]


def second_person(company: Company | None, submitter_id: int | None) -> SecondPerson | None:
    """Who else could publish, if the company asks for someone else."""
    if company is None or not company.second_person_publishes:
        return None
    publishers = ModelBackend().with_perm(PUBLISH).filter(is_staff=True)
    return SecondPerson(company, list(publishers.exclude(pk=submitter_id or 0)))


class StartingPages(VersionPages):
    @page("new/", permission=ADD, methods=FORM)
    def new(self, request: HttpRequest) -> HttpResponse:
        user: Any = request.user
        form = PatternForm(request.POST or None, may_change_company=user.has_perm("tariffs.change_company"))
        if form.is_valid():
            given = form.cleaned_data
            with refusals_on(form):
                version = start_from_pattern(
                    company=given["company"],
                    choice=form.choice,
                    tariff=given.get("tariff"),
                    publish_alone=given.get("publish_alone", False),
                )
                return redirect(self.url("paste", version.pk))
        company = getattr(form, "cleaned_data", {}).get("company") or Company.objects.first()
        return self.render(
            request,
            "tariffs/new.html",
            _("A new tariff"),
            form=form,
            has_company=company is not None,
            second_person=second_person(company, user.pk),
        )
