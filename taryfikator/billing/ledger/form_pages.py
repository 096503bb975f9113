from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from taryfikator.common.admin.base import ReadOnlyAdmin
from taryfikator.common.admin.writing import written


def submitted(request: Any, form: Any, write: Callable[..., Any]) -> bool:
    if not written(form, write):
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
