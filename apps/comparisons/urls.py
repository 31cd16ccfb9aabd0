from django.urls import path
from rest_framework.routers import SimpleRouter

from apps.comparisons import api, pages

router = SimpleRouter()
router.register("comparison", api.ComparisonViewSet, basename="comparison")
router.register("catalogs", api.CatalogCalibrationViewSet)
api_urls = router.urls

page_urls = [
    path("stages/<int:pk>/compare/", pages.compare_stage, name="compare"),
    path("sites/<int:pk>/compare/", pages.compare_site, name="compare-site"),
]
