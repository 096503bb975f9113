"""What a row's page shows. It is made from the admin's list and form, so that each thing is declared once."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from django import forms
from django.contrib.admin.utils import flatten, flatten_fieldsets
from django.contrib.auth.forms import ReadOnlyPasswordHashWidget
from django.db import models
from django.http import HttpRequest
from django.urls import NoReverseMatch
from django.utils.html import format_html
from django.utils.text import capfirst

from taryfikator.common.admin.links import admin_url
from taryfikator.common.admin.values import Owner, as_text, label_of, looked_up

MOST_RELATED_ROWS = 100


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
        form = self.admin.get_form(self.request, self.row, change=True)
        groups = []
        for title, options in self.admin.get_fieldsets(self.request, self.row):
            names = _readable(flatten(options["fields"]), self.admin, form)
            facts = [
                self._fact(name, self.row, self.admin, form)
                for name in names
                if getattr(self.row, str(name), None) is not False
            ]
            if facts := [fact for fact in facts if fact.value]:
                groups.append(FactGroup(title, facts))
        return groups

    def tables(self) -> Iterator[RelatedTable]:
        for inline in self.admin.get_inline_instances(self.request, self.row):
            formset = inline.get_formset(self.request, self.row)
            owned = inline.get_queryset(self.request).filter(**{formset.fk.name: self.row})
            rows = list((owned if owned.ordered else owned.order_by("pk"))[: MOST_RELATED_ROWS + 1])
            names = flatten_fieldsets(inline.get_fieldsets(self.request, self.row))
            columns = [
                [self._fact(name, row, inline) for row in rows[:MOST_RELATED_ROWS]]
                for name in _readable(names, inline, formset.form)
                if name != formset.fk.name and any(getattr(row, str(name), None) is not False for row in rows)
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
        field, value = looked_up(name, row, owner)
        asked = form.base_fields.get(name) if form else None
        label = getattr(asked, "label", None) or label_of(name, owner)
        if isinstance(value, models.Model):
            return Fact(capfirst(label), self._link(value))
        if type(asked) in (forms.ChoiceField, forms.TypedChoiceField) and value and isinstance(value, str):
            value = str(dict(asked.choices).get(value, value))  # type: ignore[union-attr]
        return Fact(capfirst(label), as_text(field, value))

    def _link(self, row: models.Model) -> str:
        if self.request.user.has_perm(f"{row._meta.app_label}.view_{row._meta.model_name}"):
            try:
                return format_html('<a href="{}">{}</a>', getattr(row, "page_url", "") or admin_url(row), row)
            except NoReverseMatch:
                pass
        return str(row)


def _readable(names: list[Any], owner: Owner, form: Any) -> list[Any]:
    """Not what only the form has, and never a secret."""
    unshown = (forms.PasswordInput, forms.FileInput, ReadOnlyPasswordHashWidget)
    return [
        name
        for name in names
        if (callable(name) or hasattr(owner.model, name) or hasattr(owner, name))
        and not isinstance(getattr(form.base_fields.get(name), "widget", None), unshown)
    ]
