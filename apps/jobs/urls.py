from django.urls import path
from rest_framework.routers import SimpleRouter

from apps.jobs import api, health, pages

router = SimpleRouter()
router.register("jobs", api.JobViewSet)
router.register("job-log", api.LogEntryViewSet)
api_urls = router.urls

page_urls = [
    path("healthz", health.healthz, name="healthz"),
    path("jobs/", pages.job_list, name="jobs"),
    path("jobs/<int:pk>/", pages.job_detail, name="job"),
]
