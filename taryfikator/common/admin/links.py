from django.contrib import admin
from django.db import models
from django.urls import reverse
from django.utils.html import format_html


def admin_url(row: models.Model) -> str:
    """The page on which a row is read. A row of a subclass has the page of its first ancestor."""
    model = [type(row), *row._meta.get_parent_list()][-1]
    owner = admin.site.get_model_admin(model) if admin.site.is_registered(model) else None
    route = getattr(owner, "row_route", "change")
    return reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_{route}", args=[row.pk])


def link_to(row: models.Model, text: object = None) -> str:
    return format_html('<a href="{}">{}</a>', admin_url(row), row if text is None else text)


def edit_url(row: models.Model) -> str:
    return reverse(f"admin:{row._meta.app_label}_{row._meta.model_name}_change", args=[row.pk])
