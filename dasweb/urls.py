"""Each app's `urls` module offers `api_urls` and `page_urls`, which are joined here."""

from importlib import import_module

from django.conf import settings
from django.urls import include, path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView

_MODULES = [
    import_module(f"{app}.urls")
    for app in settings.INSTALLED_APPS
    if app.startswith("apps.") and app != "apps.common"
]

_api_urls = [
    path("schema/", SpectacularAPIView.as_view(), name="schema"),
    path("docs/", SpectacularSwaggerSplitView.as_view(url_name="api:schema"), name="docs"),
    *(url for module in _MODULES for url in module.api_urls),
]

urlpatterns = [
    path("api/v1/", include((_api_urls, "api"))),
    *(url for module in _MODULES for url in module.page_urls),
]
