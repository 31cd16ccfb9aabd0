from django.urls import path
from rest_framework.routers import SimpleRouter

from apps.sites import api, pages

router = SimpleRouter()
router.register("sites", api.SiteViewSet)
router.register("wells", api.WellViewSet)
router.register("fibers", api.FiberViewSet)
router.register("velocity-models", api.VelocityModelViewSet)
router.register("point-sets", api.PointSetViewSet)
router.register("pumping-curves", api.PumpingViewSet)
router.register("stages", api.StageViewSet)
api_urls = router.urls

page_urls = [
    path("", pages.home, name="home"),
    path("projects/<int:pk>/", pages.project, name="project"),
    path("sites/<int:pk>/", pages.site, name="site"),
]
