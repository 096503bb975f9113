from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.common.acts.offering import say_done
from taryfikator.common.admin.base import BaseAdmin, admin_url
from taryfikator.common.admin.forms import refusals_on
from taryfikator.common.admin.pages import page
from taryfikator.common.identifiers import point_code_warning
from taryfikator.common.translation import show
from taryfikator.customers.amending.pages import warn_of_missing_zones
from taryfikator.customers.signing_up.forms import SignUpForm
from taryfikator.customers.signing_up.layout import DECIDING, TARIFFS
from taryfikator.customers.signing_up.saving import sign_up

TITLE = _("New customer or contract")
# What a link to the page may fill in.
PRESET = ("customer", "point_code", "issuer", *TARIFFS)


class SigningUpPages(BaseAdmin):
    """For the contracts' admin."""

    @page("sign-up/", permission="customers.add_contract", methods=["GET", "POST"])
    def sign_up(self, request: HttpRequest) -> HttpResponse:
        preset = {name: request.GET[name] for name in PRESET if name in request.GET}
        form = SignUpForm(request.POST or None, today=timezone.localdate(), initial=preset)
        if form.is_valid():
            _check_permissions(request, form)
            contract = form.terms.contract
            with refusals_on(form):
                act = sign_up(terms=form.terms, meter=form.meter, states=form.states, user=request.user)
                say_done(request, _("Contract %(number)s is added.") % {"number": contract.number}, act)
                warn_of_missing_zones(request, contract)
                if warning := point_code_warning(contract.point.code):
                    messages.warning(request, show(warning))
                return redirect(admin_url(contract))
        context = {"form": form, "media": self.media + form.media, "deciding": " ".join(DECIDING)}
        return self.render(request, "customers/sign_up.html", TITLE, **context)

    @page("sign-up/needs/", permission="customers.add_contract")
    def sign_up_needs(self, request: HttpRequest) -> HttpResponse:
        """For the form's script, which shows and hides fields as the clerk answers."""
        form = SignUpForm(request.GET, today=timezone.localdate())
        layout = form.layout
        required = [name for name, is_required in layout.shown.items() if is_required]
        fields: dict[str, object] = {"shown": list(layout.shown), "required": required}
        return JsonResponse(fields | {"notes": layout.notes, "choices": {"cycle": form.cycles}})


def _check_permissions(request: HttpRequest, form: SignUpForm) -> None:
    contract = form.terms.contract
    added = [
        row._meta.model_name for row in (contract.customer, contract.point, form.meter) if row and not row.pk
    ]
    if any(value is not None for value in form.states.values()):
        added.append("reading")
    if not request.user.has_perms(f"customers.add_{name}" for name in added):
        raise PermissionDenied
