"""What a row's page shows. It is made from the admin's list and form, so that each thing is declared once."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from django import forms
from django.contrib.admin.utils import flatten, flatten_fieldsets
from django.contrib.auth.forms import ReadOnlyPasswordHashWidget
from django.db import models
from django.http import HttpRequest
from django.urls import NoReverseMatch
from django.utils.choices import flatten_choices
from django.utils.html import format_html
from django.utils.text import capfirst

from taryfikator.common.admin.links import admin_url
from taryfikator.common.admin.values import Owner, as_text, label_of, looked_up

MOST_RELATED_ROWS = 100
UNSHOWN = (forms.PasswordInput, forms.FileInput, ReadOnlyPasswordHashWidget)


class Fact(NamedTuple):
    label: str
    value: str


class FactGroup(NamedTuple):
    title: str | None
    facts: list[Fact]


class RelatedTable(NamedTuple):
    title: str
    headings: list[str]
    rows: list[list[str]]
    is_cut: bool


class Record:
    """Each part is worked out only if the template asks for it."""

    def __init__(self, model_admin: Any, request: HttpRequest, row: models.Model) -> None:
        self.admin, self.request, self.row = model_admin, request, row

    def states(self) -> list[str]:
        return [one(self.row) for one in self._columns("is_state")]

    def figures(self) -> list[Fact]:
        names = self.admin.figures or self._columns("money_field")
        return [fact for name in names if (fact := self._fact(name, self.row, self.admin)).value]

    def groups(self) -> list[FactGroup]:
        """What is empty or unticked is left out, and so is a group with nothing else."""
        form = self.admin.filled_form(self.request, self.row)
        groups = []
        for title, options in self.admin.get_fieldsets(self.request, self.row):
            facts = [
                self._fact(name, self.row, self.admin, form)
                for name in flatten(options["fields"])
                if not _is_unticked(name, self.row, form)
            ]
            if facts := [fact for fact in facts if fact.value]:
                groups.append(FactGroup(title, facts))
        return groups

    def tables(self) -> Iterator[RelatedTable]:
        for inline in self.admin.get_inline_instances(self.request, self.row):
            formset = inline.get_formset(self.request, self.row)
            owned = inline.get_queryset(self.request).filter(**{formset.fk.name: self.row})
            rows = list((owned if owned.ordered else owned.order_by("pk"))[: MOST_RELATED_ROWS + 1])
            # Only a form with fields of its own knows more than the row does.
            has_own = bool(formset.form.declared_fields)
            shown = [
                (row, formset.form(instance=row) if has_own else None) for row in rows[:MOST_RELATED_ROWS]
            ]
            columns = [
                [self._fact(name, row, inline, form) for row, form in shown]
                for name in flatten_fieldsets(inline.get_fieldsets(self.request, self.row))
                if name != formset.fk.name and not all(_is_unticked(name, *one) for one in shown)
            ]
            if inline.show_change_link:
                label = capfirst(inline.verbose_name)
                columns.insert(0, [Fact(label, self._link(row)) for row in rows[:MOST_RELATED_ROWS]])
            columns = [column for column in columns if any(fact.value for fact in column)]
            yield RelatedTable(
                inline.verbose_name_plural,
                [column[0].label for column in columns],
                [[fact.value for fact in line] for line in zip(*columns, strict=True)],
                len(rows) > MOST_RELATED_ROWS,
            )

    def _columns(self, mark: str) -> list[Any]:
        return [one for one in self.admin.get_list_display(self.request) if hasattr(one, mark)]

    def _fact(self, name: Any, row: models.Model, owner: Owner, form: Any = None) -> Fact:
        asked = form.fields.get(name) if form else None
        if isinstance(getattr(asked, "widget", None), UNSHOWN):
            return Fact("", "")
        if callable(name) or hasattr(type(row), name) or hasattr(owner, name):
            field, value = looked_up(name, row, owner)
        elif asked:
            field, value = None, form[name].initial
        else:
            return Fact("", "")
        label = capfirst(getattr(asked, "label", None) or label_of(name, owner))
        if isinstance(value, models.Model):
            return Fact(label, self._link(value))
        return Fact(label, as_text(field, _by_name(value, asked)))

    def _link(self, row: models.Model) -> str:
        if self.request.user.has_perm(f"{row._meta.app_label}.view_{row._meta.model_name}"):
            try:
                return format_html('<a href="{}">{}</a>', getattr(row, "page_url", "") or admin_url(row), row)
            except NoReverseMatch:
                pass
        return str(row)


def _is_unticked(name: Any, row: models.Model, form: Any) -> bool:
    if form and name in form.fields:
        return isinstance(form.fields[name], forms.BooleanField) and not form[name].initial
    return getattr(row, str(name), None) is False


def _by_name(value: Any, asked: forms.Field | None) -> Any:
    """A code as the form's list names it."""
    choices: Any = getattr(getattr(asked, "widget", None), "choices", None)
    if not value or choices is None or isinstance(asked, forms.ModelChoiceField):
        return value
    pairs: Iterator[tuple[Any, Any]] = flatten_choices(choices)
    names = {str(code): str(name) for code, name in pairs}
    return [names.get(str(one), one) for one in (value if isinstance(value, list) else [value])]
