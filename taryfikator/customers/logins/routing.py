"""Every page of the portal is marked `@portal_page`, which says who may open it and enforces that."""

from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, NamedTuple

from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseNotAllowed
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache

from taryfikator.common.api.throttling import PortalForms, too_many
from taryfikator.common.errors import Refusal
from taryfikator.common.translation import show
from taryfikator.customers.logins.access import customers_of
from taryfikator.customers.models import Customer

View = Callable[..., HttpResponse]
ACCOUNT = "accounts/<int:account>/"
FORM = ("GET", "POST")


class PortalRule(NamedTuple):
    """A page that is not `public` needs a customer's login."""

    path: str
    public: bool
    methods: Sequence[str]


def portal_page(
    path: str, *, public: bool = False, methods: Sequence[str] = ("GET",), counted: bool = True
) -> Callable[[View], View]:
    """Under `ACCOUNT`, the view gets the `customer`, and looks everything else up through it.

    Posts are `counted` towards the limit on forms. The view becomes the route `portal:<its name>`.
    """

    def mark(view: View) -> View:
        @never_cache
        @wraps(view)
        def guarded(request: HttpRequest, **arguments: Any) -> HttpResponse:
            if not public and not customers_of(request.user).exists():
                return redirect_to_login(request.get_full_path(), reverse("portal:login"))
            try:
                if "account" in arguments:
                    own = customers_of(request.user)
                    arguments["customer"] = get_object_or_404(own, pk=arguments.pop("account"))
                if request.method not in methods:
                    return HttpResponseNotAllowed(methods)
                if counted and request.method == "POST" and (refused := too_many(request, PortalForms())):
                    return refused
                return view(request, **arguments)
            except Http404:
                return notice(request, _("There is no such page"), _("Check the address."), status=404)
            except Refusal as refusal:
                messages.error(request, show(refusal.message))
                return redirect("portal:start")

        guarded.portal_rule = PortalRule(path, public, methods)  # type: ignore[attr-defined]
        return guarded

    return mark


def show_page(
    request: HttpRequest,
    template: str,
    title: object,
    customer: Customer | None = None,
    *,
    status: int = 200,
    **context: Any,
) -> HttpResponse:
    """`tab` in the context names the menu's current entry."""
    shared = {
        "title": title,
        "customer": customer,
        "account_count": customers_of(request.user).count(),
        "has_prosumer": customer and customer.contracts.filter(terms__settlement__gt="").exists(),
        "start_page": reverse("portal:start"),
    }
    return render(request, f"portal/{template}.html", shared | context, status=status)


def notice(request: HttpRequest, title: str, text: str, *, status: int = 200) -> HttpResponse:
    return show_page(request, "notice", title, text=text, status=status)


def posted(request: HttpRequest) -> tuple[Any, Any]:
    """A form's data and files. A post binds it even if nothing was ticked."""
    return (request.POST, request.FILES) if request.method == "POST" else (None, None)
