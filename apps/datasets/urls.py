from django.urls import path
from rest_framework.routers import SimpleRouter

from apps.datasets import api, pages, tus

router = SimpleRouter()
router.register("uploads", tus.UploadViewSet)
router.register("recordings", api.RecordingViewSet)
router.register("stages", api.StageCoverageViewSet)
api_urls = router.urls

page_urls = [path("stages/<int:pk>/files/", pages.files, name="files")]
