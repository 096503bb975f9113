from django import forms
from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.common.admin.base import HistoryAdmin
from taryfikator.common.admin.forms import NumberField, refusals_on
from taryfikator.common.admin.menu import Section
from taryfikator.common.admin.pages import page
from taryfikator.common.periods import DAY, add_months, month_of
from taryfikator.common.tables.cells import to_date
from taryfikator.common.translation import choices
from taryfikator.customers.models import Declaration
from taryfikator.customers.resale import declare_resale, resellers
from taryfikator.tariffs.rating.vocabulary import ZONES


class DeclarationForm(forms.ModelForm):
    zone = forms.ChoiceField(
        label=_("Zone"), choices=[("", _("all zones together")), *choices(ZONES)], required=False
    )


@admin.register(Declaration)
class DeclarationAdmin(HistoryAdmin):
    menu = (Section.METERING, 50)
    form = DeclarationForm
    list_display = ("contract", "kind", "start", "end", "value", "note")
    list_filter = ("kind",)
    list_select_related = ("contract",)
    ordering = ("-start",)
    search_fields = ("contract__search_text", "contract__customer__search_text")
    autocomplete_fields = ("contract",)
    fields = ("contract", "kind", ("start", "end"), "value", "zone", "note")
    list_buttons = {"resale": _("Monthly resale")}

    @page("resale/", permission="customers.change_declaration", methods=["GET", "POST"])
    def resale(self, request: HttpRequest) -> HttpResponse:
        asked = request.GET.get("month")
        month = month_of(to_date(f"{asked}-01") if asked else add_months(timezone.localdate(), -1))
        form, listed = (
            forms.Form(request.POST or None),
            {f"contract_{one.contract.pk}": one for one in resellers(month)},
        )
        for name, one in listed.items():
            form.fields[name] = NumberField(
                min_value=0,
                max_value=10**10,
                decimal_places=3,
                required=False,
                initial=one.declared_kwh,
                disabled=not one.is_plain,
            )
            form.fields[name].widget.attrs["aria-label"] = one.contract.number
        if form.is_valid():
            with refusals_on(form):
                typed = {
                    one.contract.pk: form.cleaned_data[name]
                    for name, one in listed.items()
                    if name in request.POST
                }
                declare_resale(month=month, kwh=typed)
                messages.success(request, _("Saved."))
                return redirect(request.get_full_path())
        return self.render(
            request,
            "customers/resale.html",
            f"{_('Monthly resale')}: {month.start:%m.%Y}",
            form=form,
            rows=[(one, form[name]) for name, one in listed.items()],
            previous=month.start - DAY,
            next=month.day_after,
        )
