from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext as _

from taryfikator.common.admin.base import ReadOnlyAdmin
from taryfikator.common.errors import Refusal
from taryfikator.common.translation import show


def submitted(request: Any, form: Any, write: Callable[..., Any]) -> bool:
    """Calls a write function with the form's values. A refusal is shown on the form, which keeps what was typed."""
    if not form.is_valid():
        return False
    try:
        write(**form.cleaned_data, today=timezone.localdate())
    except Refusal as refusal:
        form.add_error(None, show(refusal.message))
        return False
    messages.success(request, _("Saved."))
    return True


class FormPagesAdmin(ReadOnlyAdmin):
    def form_page(
        self, request: Any, form: Any, write: Callable[..., Any], then: str, title: object, **context: Any
    ) -> HttpResponse:
        if submitted(request, form, write):
            return redirect(then)
        return self.render_form(request, form, title, **{"submit": _("Save")} | context)
