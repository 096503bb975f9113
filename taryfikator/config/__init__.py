"""Wiring alone: settings, URLs, Celery, WSGI and the commands that start them. Start with `settings.base`."""

from taryfikator.config.celery import app as celery_app

__all__ = ["celery_app"]
