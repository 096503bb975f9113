"""Tariff versions made the way a clerk makes them."""

import html
import re

from django.contrib.auth.models import User
from django.urls import reverse

from taryfikator.tariffs.editing import drafts, workflow
from taryfikator.tariffs.models import Decision, TariffVersion
from tests.factories import day


def url(name, *arguments):
    return reverse(f"admin:tariffs_{name}", args=arguments)


def version(slug):
    return TariffVersion.objects.get(slug=slug)


def draft_copy(source, slug="next", **heading):
    return drafts.copy(version=source, tariff=source.tariff, slug=slug, name=f"Wersja {slug}", **heading)


def submit(draft):
    workflow.submit(version_id=draft.pk, user_id=User.objects.get_or_create(username="autorka")[0].pk)


def approve(draft, start, end=None, decision=None):
    submit(draft)
    decision = decision or Decision.objects.create(kind="board", number=f"U/{draft.slug}")
    workflow.approve(version_id=draft.pk, decision=decision, valid_from=day(start), valid_to=day(end))


def publish_copy(source, slug, start, end=None, decision=None, edit=lambda draft: None):
    draft = draft_copy(source, slug)
    edit(draft)
    approve(draft, start, end, decision)
    workflow.publish(version_id=draft.pk, user_id=User.objects.get_or_create(username="druga")[0].pk)
    return version(slug)


def words(response):
    """A page's text, with single spaces."""
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", response.text)).split())
