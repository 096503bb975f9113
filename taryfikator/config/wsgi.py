from importlib import import_module

from django.conf import settings
from django.core.wsgi import get_wsgi_application

from taryfikator.config.garbage import collect_garbage_in_short_pauses

application = get_wsgi_application()
import_module(settings.ROOT_URLCONF)
collect_garbage_in_short_pauses()
