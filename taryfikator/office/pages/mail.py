from django import forms
from django.conf import settings
from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.utils.translation import gettext_lazy as _

from taryfikator.common.admin.forms import refusals_on
from taryfikator.common.admin.pages import page
from taryfikator.common.mail_server import has_mail_server, send_test_message
from taryfikator.office.first_steps import note_mail_tested


class AddressForm(forms.Form):
    address = forms.EmailField(label=_("Your own e-mail address"))


@page("mail/", permission="billing.change_delivery", methods=["GET", "POST"])
def mail(request: HttpRequest) -> HttpResponse:
    form = AddressForm(request.POST or None, initial={"address": getattr(request.user, "email", "")})
    if form.is_valid():
        with refusals_on(form):
            send_test_message(address=form.cleaned_data["address"])
            note_mail_tested()
            text = _("The server took the message for %(address)s. See that it arrives, and not as spam.")
            messages.success(request, text % form.cleaned_data)
            return redirect("admin:mail")
    context = {
        "title": _("E-mail"),
        "form": form,
        "server": has_mail_server() and f"{settings.EMAIL_HOST}:{settings.EMAIL_PORT}",
        "sender": settings.DEFAULT_FROM_EMAIL,
    }
    return TemplateResponse(request, "office/mail.html", admin.site.each_context(request) | context)
