"""Every route of the site, with who may use it."""

import re
from collections.abc import Callable
from typing import NamedTuple

from django.contrib import admin
from django.urls import URLPattern, get_resolver


def anyone(user):
    return True


def staff(user):
    return user.is_staff


def a_customer(user):
    return user.is_authenticated and user.portal_accesses.exists()


def holding(*permissions):
    return lambda user: user.is_staff and user.has_perms(permissions)


def holding_either(*permissions):
    return lambda user: user.is_staff and any(map(user.has_perm, permissions))


# Routes that do not carry their rule themselves, by a prefix or the whole path.
PUBLIC_PREFIXES = ("tariffs/", "manual/", "api/v1/^tariffs/")
BY_PATH = {
    **dict.fromkeys(("", "healthz", "language/", "admin/login/", "admin/logout/"), anyone),
    **dict.fromkeys(("api/", "api/v1/schema/", "api/v1/quotes/", "api/^v1/"), anyone),
    **dict.fromkeys(("admin/", "admin/code/", "admin/jsi18n/", "admin/autocomplete/"), staff),
    **dict.fromkeys(("admin/password_change/", "admin/password_change/done/", "admin/(?P<url>.*)$"), staff),
    "admin/r/<path:content_type_id>/<path:object_id>/": staff,
    "admin/auth/user/<id>/password/": holding("auth.change_user"),
}
# The verbs that a list's standard pages need, by the end of the route's name.
SEEING = ("changelist", "export_list", "read", "change", "history")
NEEDING = {
    "add": "add",
    "delete": "delete",
    "export": "view",
    **dict.fromkeys(("import", "process_import", "import_template", "long_import", "imported"), "add"),
    **dict.fromkeys(("match_columns", "forget_columns"), "add"),
}


class Route(NamedTuple):
    path: str
    pattern: URLPattern
    model_admin: object
    allows: Callable | None

    def url(self, values):
        return "/" + re.sub(
            r"\(\?P<(\w+)>[^)]*\)|<(?:\w+:)?(\w+)>|[$^\\]",
            lambda found: str(values.get(name, 1)) if (name := found[1] or found[2]) else "",
            self.path,
        )


def has_a_list(model):
    """Some models are registered only for pages of their own."""
    names = (one.name or "" for one in admin.site.get_model_admin(model).urls)
    return model._meta.managed and any(name.endswith("_changelist") for name in names)


def routes(site):
    by_prefix = {
        f"admin/{one._meta.app_label}/{one._meta.model_name}/": site._registry[one] for one in site._registry
    }
    for path, pattern in _walk(get_resolver().url_patterns):
        model_admin = by_prefix.get("/".join(path.split("/")[:3]) + "/")
        yield Route(path, pattern, model_admin, _rule(path, pattern, model_admin))


def _walk(patterns, prefix=""):
    for one in patterns:
        if isinstance(one, URLPattern):
            yield prefix + str(one.pattern), one
        else:
            yield from _walk(one.url_patterns, prefix + str(one.pattern))


def _rule(path, pattern, model_admin):
    view = pattern.callback
    if hasattr(view, "declared_page"):
        return holding(view.declared_page.permission)
    if hasattr(view, "portal_rule"):
        return anyone if view.portal_rule.public else a_customer
    if hasattr(getattr(view, "cls", None), "rules"):
        rules = [view.cls.rules[action] for method, action in view.actions.items() if method != "put"]
        return lambda user: any(
            user.has_perms(rule.permissions) or (rule.customers and a_customer(user)) for rule in rules
        )
    if path in BY_PATH or path.startswith(PUBLIC_PREFIXES):
        return BY_PATH.get(path, anyone)
    if pattern.name == "app_list":
        return staff
    return model_admin and _standard_rule(pattern.name, model_admin.opts)


def _standard_rule(name, meta):
    if name is None:  # Django's redirect to a row's form.
        return staff
    kind = name.removeprefix(f"{meta.app_label}_{meta.model_name}_")
    if kind in SEEING:
        return holding_either(*(f"{meta.app_label}.{verb}_{meta.model_name}" for verb in ("view", "change")))
    if kind in NEEDING:
        return holding(f"{meta.app_label}.{NEEDING[kind]}_{meta.model_name}")
    return None
