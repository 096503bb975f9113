import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "taryfikator.config.settings.installation")

app = Celery("taryfikator")
app.config_from_object("django.conf:settings", namespace="CELERY")
