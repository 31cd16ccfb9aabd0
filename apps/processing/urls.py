from django.urls import path
from rest_framework.routers import SimpleRouter

from apps.processing import api, pages

router = SimpleRouter()
router.register("runs", api.RunViewSet)
router.register("detections", api.DetectionViewSet)
router.register("stages", api.StageWaterfallViewSet)
api_urls = router.urls

page_urls = [
    path("stages/<int:pk>/", pages.overview, name="stage"),
    path("stages/<int:pk>/activity/", pages.activity, name="stage-activity"),
    path("stages/<int:pk>/catalogs/", pages.catalogs, name="catalogs"),
    path("stages/<int:pk>/waterfall/", pages.waterfall, name="waterfall"),
    path("events/<int:pk>/waterfall/", pages.event_waterfall, name="event-waterfall"),
]
