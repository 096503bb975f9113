"""Permissions in the reader's language. Django stores their names in English, so these are made from the models'."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.contrib.auth.models import Group, Permission
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from taryfikator.access.roles import declared_permissions
from taryfikator.common.admin.deleting import plural_name
from taryfikator.common.text import sort_key

VERBS = {
    "view": pgettext_lazy("permission", "see"),
    "add": pgettext_lazy("permission", "add"),
    "change": pgettext_lazy("permission", "change"),
    "delete": pgettext_lazy("permission", "delete"),
}
SPECIAL = {
    "anonymise_customer": _("anonymise"),
    "approve_inspection": _("approve, reduce and withdraw charges for illegal consumption"),
    "approve_tariffversion": _("approve"),
    "export_personal_data": _("export personal data"),
    "issue_document": pgettext_lazy("permission", "issue"),
    "order_suspension": _("order a cut"),
    "publish_tariffversion": _("publish"),
    "reverse_ledgerentry": _("reverse entries and write off debts"),
    "view_drafts": _("see drafts, and who changed a version"),
}


def _subject(permission: Permission) -> str:
    if permission.content_type.model == "instalmentplan":
        return str(_("Instalment plans"))
    model = permission.content_type.model_class()
    return plural_name(model) if model else ""


def by_subject(permissions: Iterable[Permission]) -> list[tuple[str, list[tuple[int, str]]]]:
    """Each kind of row by name, with what may be done to it, in the order of `VERBS`."""
    found: dict[str, list[tuple[int, int, str]]] = {}
    for one in permissions:
        subject = _subject(one) or one.content_type.model
        verb = one.codename.removesuffix(f"_{one.content_type.model}")
        place = list(VERBS).index(verb) if verb in VERBS else len(VERBS)
        found.setdefault(subject, []).append(
            (place, one.pk, str(VERBS.get(verb) or SPECIAL.get(one.codename) or one.name))
        )
    return [
        (subject, [(pk, label) for _place, pk, label in sorted(found[subject])])
        for subject in sorted(found, key=sort_key)
    ]


class RoleForm(forms.ModelForm):
    permissions = forms.ModelMultipleChoiceField(
        Permission.objects.all(),
        label=_("Permissions"),
        required=False,
        widget=forms.CheckboxSelectMultiple({"class": "permissions"}),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        """What no page asks for is not offered, unless the role already has it."""
        super().__init__(*args, **kwargs)
        role: Group = self.instance
        offered = Q(codename__in={name.partition(".")[2] for name in declared_permissions()})
        offered |= Q(content_type__app_label="auth", content_type__model__in=("user", "group"))
        rows = set(filter(_subject, Permission.objects.filter(offered).select_related("content_type")))
        if role.pk:
            rows |= set(role.permissions.select_related("content_type"))
        self.fields["permissions"].widget.choices = by_subject(rows)
