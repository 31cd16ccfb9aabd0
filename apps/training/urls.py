from django.urls import path
from rest_framework.routers import SimpleRouter

from apps.training import api, pages

router = SimpleRouter()
router.register("trainings", api.TrainingViewSet)
router.register("evaluations", api.EvaluationViewSet)
router.register("searches", api.SearchViewSet)
api_urls = router.urls

page_urls = [
    path("sites/<int:pk>/models/", pages.models, name="models"),
    path("sites/<int:pk>/models/cards/", pages.cards, name="model-cards"),
    path("trainings/<int:pk>/", pages.training, name="training"),
    path("evaluations/<int:pk>/", pages.evaluation, name="evaluation"),
    path("searches/<int:pk>/", pages.search, name="search"),
]
