"""The second of two who edit one record is told what the first changed, and undoes none of it.

A page carries the values that it showed. When it comes back, they are compared with what it would show now.
"""

import copy
from collections.abc import Callable, Iterator
from functools import wraps
from typing import Any, NamedTuple

from django import forms
from django.contrib import messages
from django.core import signing
from django.core.exceptions import BadRequest
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, QueryDict
from django.template.loader import render_to_string
from django.utils import translation
from django.utils.datastructures import MultiValueDict
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from taryfikator.common.admin.pages import View

SEEN = "_seen"
MOST_CHANGES_TOLD = 30


class Change(NamedTuple):
    subject: str
    old: str
    new: str
    record: Any = None


def edit_page(
    request: HttpRequest, view: Callable[[HttpRequest], Any], row: QuerySet[Any] | None
) -> HttpResponse:
    """Serves a page whose forms overwrite stored values. Its template includes `common/seen.html`."""
    if request.method != "POST":
        return _with_seen(view(request))
    if SEEN not in request.POST:
        return view(request)
    try:
        language, seen = signing.loads(request.POST[SEEN], salt=SEEN)
    except signing.BadSignature:
        raise BadRequest from None
    with transaction.atomic():
        if row is not None:
            list(row.select_for_update(no_key=True).values("pk"))
        fresh = view(_as_get(request))
        context = getattr(fresh, "context_data", None)
        with translation.override(language):
            changes = list(_changes(seen, context)) if context else []
        if not changes:
            response = view(request)
            if getattr(response, "context_data", None):
                response.context_data["seen"] = request.POST[SEEN]
            return response
    _with_seen(fresh)
    with translation.override(language):
        _put_back_typing(request.POST, seen, fresh.context_data)
    told = {"changes": changes[:MOST_CHANGES_TOLD], "more": max(len(changes) - MOST_CHANGES_TOLD, 0)}
    messages.error(request, render_to_string("common/changed_meanwhile.html", told))
    return fresh


def editing(model: Any = None) -> Callable[[View], View]:
    """Makes a `@page` method an `edit_page`. The row of `model` that its `pk` names is locked meanwhile."""

    def mark(view: Any) -> Any:
        @wraps(view)
        def guarded(self: Any, request: HttpRequest, **arguments: Any) -> HttpResponse:
            row = model.objects.filter(pk=arguments["pk"]) if model else None
            return edit_page(request, lambda asked: view(self, asked, **arguments), row)

        return guarded

    return mark


def _as_get(request: HttpRequest) -> HttpRequest:
    asked: Any = copy.copy(request)
    asked.method, asked.POST, asked._files = "GET", QueryDict(), MultiValueDict()
    return asked


def _with_seen(response: Any) -> Any:
    if context := getattr(response, "context_data", None):
        seen = {
            key: [name, form.prefix, {one.name: _text(one, one.value()) for one in _fields(form)}]
            for key, (name, form) in _forms(context).items()
        }
        context["seen"] = signing.dumps([translation.get_language(), seen], salt=SEEN, compress=True)
    return response


def _formsets(context: dict[str, Any]) -> list[Any]:
    return [one.formset for one in context.get("inline_admin_formsets", ()) if one.has_change_permission]


def _forms(context: dict[str, Any]) -> dict[str, tuple[str, Any]]:
    """With the name of its row, for each that is edited in place."""
    own = {key: getattr(one, "form", one) if key == "adminform" else one for key, one in context.items()}
    found = {key: ("", one) for key, one in own.items() if isinstance(one, forms.BaseForm)}
    for formset in _formsets(context):
        for form in formset.initial_forms:
            name = f"{capfirst(formset.model._meta.verbose_name)} ({form.instance})"
            found[f"{formset.prefix} {form.instance.pk}"] = (name, form)
    return found


def _fields(form: forms.BaseForm) -> list[forms.BoundField]:
    unshown = (forms.PasswordInput, forms.FileInput)
    return [
        one
        for one in form.visible_fields()
        if not one.field.disabled and not isinstance(one.field.widget, unshown)
    ]


def _text(bound: forms.BoundField, value: Any) -> Any:
    """As the browser sends it back when nobody touches it."""
    widget: Any = getattr(bound.field.widget, "widget", bound.field.widget)
    if isinstance(widget, forms.CheckboxInput):
        return bool(value)
    if isinstance(widget, forms.MultiWidget):
        parts: Any = value if isinstance(value, list) else widget.decompress(value)
        return " ".join(
            one.format_value(part) or "" for one, part in zip(widget.widgets, parts, strict=False)
        )
    text = widget.format_value(value)
    return sorted(filter(None, text)) if isinstance(text, list) else (text or "").replace("\r\n", "\n")


def _said(bound: forms.BoundField, text: Any) -> str:
    field: Any = bound.field
    if isinstance(text, bool):
        return _("yes") if text else _("no")
    if isinstance(text, list):
        if hasattr(field, "queryset"):
            names = field.queryset.model._default_manager.in_bulk(
                text, field_name=field.to_field_name or "pk"
            )
        else:
            names = dict(getattr(field, "choices", ()))
        labels = {str(value): str(name) for value, name in names.items()}
        text = ", ".join(str(labels.get(value, value)) for value in text)
    return text or "–"


def _changes(seen: dict[str, Any], context: dict[str, Any]) -> Iterator[Change]:
    current = _forms(context)
    for key in seen.keys() - current.keys():
        yield Change(seen[key][0], "", _("removed"))
    for key, (name, form) in current.items():
        if key not in seen:
            yield Change(name, "", _("added"), _last_record(form))
            continue
        for bound in _fields(form):
            old, new = seen[key][2].get(bound.name), _text(bound, bound.value())
            if old != new and (old or new):
                label = bound.field.widget.attrs.get("aria-label") or bound.label
                subject = f"{name}, {label}" if name else str(label)
                yield Change(subject, _said(bound, old), _said(bound, new), _last_record(form))


def _last_record(form: Any) -> Any:
    row = getattr(form, "instance", None)
    return row.history.first() if row is not None and row.pk and hasattr(row, "history") else None


def _put_back_typing(typed: QueryDict, seen: dict[str, Any], context: dict[str, Any]) -> None:
    """Into the fresh forms go only the fields that this editor changed, and the rows that they added."""
    for formset in _formsets(context):
        counts = [typed.get(f"{formset.prefix}-{name}_FORMS", "") for name in ("INITIAL", "TOTAL")]
        if all(str(count).isdecimal() for count in counts):
            added = range(*(min(int(str(count)), formset.absolute_max) for count in counts))
            formset.extra = len(added)
            for cached in ("forms", "management_form"):
                vars(formset).pop(cached, None)
            for place, form in zip(added, formset.extra_forms, strict=False):
                _show_typed(form, typed, formset.add_prefix(place), {})
    for key, (_name, form) in _forms(context).items():
        if key in seen:
            _show_typed(form, typed, *seen[key][1:])


def _show_typed(form: forms.BaseForm, typed: QueryDict, prefix: str | None, shown: dict[str, Any]) -> None:
    for bound in _fields(form):
        name, widget = f"{prefix}-{bound.name}" if prefix else bound.name, bound.field.widget
        value = widget.value_from_datadict(typed, MultiValueDict(), name)
        if value is not None and _text(bound, value) != shown.get(bound.name):
            bound.value = lambda value=value: value  # type: ignore[method-assign,misc]
