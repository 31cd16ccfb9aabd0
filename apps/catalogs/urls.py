from django.urls import URLPattern
from rest_framework.routers import SimpleRouter

from apps.catalogs import api

router = SimpleRouter()
router.register("catalogs", api.CatalogViewSet)
router.register("events", api.EventViewSet)
api_urls = router.urls

page_urls: list[URLPattern] = []
