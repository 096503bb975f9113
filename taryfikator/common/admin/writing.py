"""From a page's form to the one function that writes."""

from collections.abc import Callable
from typing import Any, NamedTuple

from django.utils import timezone

from taryfikator.common.admin.forms import refusals_on


class Written(NamedTuple):
    result: Any


def written(form: Any, write: Callable[..., Any], **fixed: Any) -> Written | None:
    """Calls it with the form's values and today's date. A refusal goes on the form, which keeps what was typed."""
    if not form.is_valid():
        return None
    with refusals_on(form):
        return Written(write(**form.cleaned_data, **fixed, today=timezone.localdate()))
    return None
