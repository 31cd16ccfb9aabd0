from django.urls import path
from rest_framework.routers import SimpleRouter

from apps.catalogs import api, fdsn

router = SimpleRouter()
router.register("catalogs", api.CatalogViewSet)
router.register("events", api.EventViewSet)
router.register("origins", api.OriginViewSet)
api_urls = router.urls

page_urls = [
    path(f"fdsnws/event/1/{name}", view.as_view(), name=f"fdsn-{name}")
    for name, view in fdsn.VIEWS.items()
]
