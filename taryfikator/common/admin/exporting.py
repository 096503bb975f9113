"""A list's filtered rows as a workbook, with the list's own columns."""

from typing import Any

from django.contrib import messages
from django.contrib.admin.options import IncorrectLookupParameters
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.text import capfirst, slugify
from django.utils.translation import gettext as _

from taryfikator.common.admin.pages import download
from taryfikator.common.admin.values import as_cell, label_of
from taryfikator.common.tables.writing import XLSX, Worksheet, write_workbook
from taryfikator.common.text import fold
from taryfikator.common.translation import show_number

MOST_EXPORTED = 20_000


def export_list(model_admin: Any, request: HttpRequest) -> HttpResponse:
    if not model_admin.has_view_or_change_permission(request):
        raise PermissionDenied
    list_url = f"{model_admin.url('changelist')}?{request.GET.urlencode()}"
    try:
        found = model_admin.get_changelist_instance(request)
    except IncorrectLookupParameters:
        return redirect(list_url)
    if found.result_count > MOST_EXPORTED:
        text = _("An export holds at most %(most)s rows. Narrow the list with its filters.")
        messages.error(request, text % {"most": show_number(MOST_EXPORTED)})
        return redirect(list_url)
    columns = model_admin.get_list_display(request)
    headings = [label_of(one, model_admin) for one in columns]
    rows = ([as_cell(one, row, model_admin) for one in columns] for row in found.queryset.iterator(1000))
    title = str(capfirst(model_admin.opts.verbose_name_plural))
    return download(write_workbook(Worksheet(title, headings, rows)), f"{slugify(fold(title))}.xlsx", XLSX)
