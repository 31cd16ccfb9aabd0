from django.urls import URLPattern
from rest_framework.routers import SimpleRouter

from apps.registry import api

router = SimpleRouter()
router.register("models", api.ModelVersionViewSet)
router.register("default-models", api.DefaultModelViewSet)
api_urls = router.urls

page_urls: list[URLPattern] = []
