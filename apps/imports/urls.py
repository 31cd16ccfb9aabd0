from django.urls import path
from rest_framework.routers import SimpleRouter

from apps.imports import api, pages

router = SimpleRouter()
router.register("tables", api.TableViewSet)
router.register("saved-mappings", api.SavedMappingViewSet)
api_urls = router.urls

page_urls = [
    path("sites/<int:pk>/import/", pages.choose, name="import"),
    path("tables/<int:pk>/", pages.preview, name="table"),
]
