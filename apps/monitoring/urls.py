from django.urls import path
from rest_framework.routers import SimpleRouter

from apps.monitoring import api, pages

router = SimpleRouter()
router.register("monitors", api.MonitorViewSet)
router.register("audit-trail", api.AuditEntryViewSet)
router.register("webhooks", api.WebhookViewSet)
router.register("deliveries", api.DeliveryViewSet)
api_urls = router.urls

page_urls = [
    path("stages/<int:pk>/live/", pages.dashboard, name="live"),
    path("stages/<int:pk>/live/status/", pages.status, name="live-status"),
    path("stages/<int:pk>/live/figures/", pages.figures, name="live-figures"),
    path("stages/<int:pk>/live/audit-trail/", pages.audit_trail, name="audit-trail"),
]
