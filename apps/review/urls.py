from django.urls import path
from rest_framework.routers import SimpleRouter

from apps.review import api, pages

router = SimpleRouter()
router.register("events", api.EventReviewViewSet)
router.register("catalogs", api.CatalogReviewViewSet)
router.register("sites", api.SiteCalibrationViewSet)
router.register("changes", api.ChangeViewSet)
router.register("shots", api.ShotViewSet)
api_urls = router.urls

page_urls = [
    path("catalogs/<int:pk>/review/", pages.queue, name="review"),
    path("events/<int:pk>/", pages.event, name="event"),
    path("sites/<int:pk>/shots/", pages.shots, name="shots"),
]
