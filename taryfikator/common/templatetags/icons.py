import re

from django import template
from django.templatetags.static import static
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from taryfikator.common.admin.columns import badge

register = template.Library()


@register.simple_tag
def icon(name: str) -> str:
    """One of the symbols of `icons.svg`. It is a decoration, and goes with a word."""
    sprite = static("taryfikator/icons.svg")
    return format_html('<svg class="icon" aria-hidden="true"><use href="{}#{}"/></svg>', sprite, name.lower())


@register.filter
def worded(shown: str) -> str:
    """The admin draws yes and no as pictures that are named in English. This puts a badge in their place."""
    if not isinstance(shown, SafeString) or "<img" not in shown:
        return shown
    words = {"True": badge(_("yes"), "good"), "False": badge(_("no")), "None": "–"}
    return SafeString(
        re.sub(r'<img src="[^"]*" alt="(True|False|None)">', lambda found: words[found[1]], shown)
    )
