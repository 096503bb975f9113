from datetime import date
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.own_readings.readings import registers_to_read, send_readings
from taryfikator.common.admin.forms import NumberField, PlainDayField, refusals_on
from taryfikator.common.periods import DAY
from taryfikator.common.translation import show
from taryfikator.customers.logins.contracts import chosen_contract, contract_picker
from taryfikator.customers.logins.routing import ACCOUNT, FORM, portal_page, posted, show_page
from taryfikator.customers.models import Contract, Customer, Reading, Register
from taryfikator.customers.models.queue import QueuedReading
from taryfikator.customers.registers import register_name, register_unit

READINGS_SHOWN = 24


class ReadingsForm(forms.Form):
    day = PlainDayField(label=_("Date of the reading"))

    def __init__(self, registers: list[Register], *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.registers = {f"register_{register.pk}": register for register in registers}
        for name, register in self.registers.items():
            label = _("Meter %(meter)s, %(name)s (%(unit)s)") % {
                "meter": register.meter.number,
                "name": show(register_name(register.code)),
                "unit": register_unit(register.code),
            }
            self.fields[name] = NumberField(label=label, min_value=0, max_digits=14, decimal_places=4)

    def values(self) -> dict[Register, Any]:
        return {register: self.cleaned_data[name] for name, register in self.registers.items()}


@portal_page(ACCOUNT + "readings/", methods=FORM)
def readings(request: HttpRequest, customer: Customer) -> HttpResponse:
    contract, today = chosen_contract(request, customer), timezone.localdate()
    registers = list(registers_to_read(contract, today)) if contract else []
    form = ReadingsForm(registers, *posted(request), initial={"day": today})
    if contract and registers and form.is_valid():
        with refusals_on(form):
            doubts = send_readings(
                contract=contract,
                day=form.cleaned_data["day"],
                values=form.values(),
                today=today,
                user=request.user,
            )
            if doubts:
                # A doubt quotes earlier use, which may be that of whoever lived there before.
                messages.warning(request, _("The reading is unusual, so we will check it before we use it."))
            else:
                messages.success(request, _("Thank you. The reading is saved."))
            return redirect(request.get_full_path())
    return show_page(
        request,
        "readings",
        _("Send a reading"),
        customer,
        tab="readings",
        picker=contract_picker(customer, contract),
        form=form if registers else None,
        submit=_("Send the reading"),
        earlier=_within(Reading, contract)[:READINGS_SHOWN] if contract else (),
        waiting=_within(QueuedReading, contract).filter(method="customer").exclude(value=None)
        if contract
        else (),
    )


def _within(model: Any, contract: Contract) -> Any:
    """Only the contract's own days: the point's other readings are other people's."""
    days = (contract.start - DAY, contract.end or date.max)
    rows = model.objects.filter(register__meter__point=contract.point_id, date__range=days)
    return rows.select_related("register__meter").order_by("-date", "register")
