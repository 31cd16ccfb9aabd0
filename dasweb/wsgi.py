import os
from importlib import import_module

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "dasweb.settings")

application = get_wsgi_application()
import_module("dasweb.urls")  # once, before the server forks, and not on each one's first request
