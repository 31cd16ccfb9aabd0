from django.urls import path
from rest_framework.routers import SimpleRouter

from apps.derived import api, pages

router = SimpleRouter()
router.register("derivations", api.DerivationViewSet)
router.register("derived-files", api.DerivedFileViewSet)
router.register("retention-rules", api.RetentionRuleViewSet)
api_urls = router.urls

page_urls = [
    path("stages/<int:pk>/derived/", pages.derived, name="derived"),
    path("derivations/<int:pk>/", pages.derivation, name="derivation"),
]
