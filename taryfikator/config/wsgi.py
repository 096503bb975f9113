import gc

from django.core.wsgi import get_wsgi_application

application = get_wsgi_application()
# Or each full collection would go through all of Django, and hold up a page.
gc.freeze()
