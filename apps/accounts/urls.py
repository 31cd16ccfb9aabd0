from django.contrib.auth.views import LogoutView
from django.urls import path
from rest_framework.routers import SimpleRouter

from apps.accounts import api, pages
from apps.accounts.rates import LimitedLogin

router = SimpleRouter()
router.register("projects", api.ProjectViewSet)
router.register("memberships", api.MembershipViewSet)
router.register("tokens", api.TokenViewSet)
router.register("users", api.UserViewSet)
api_urls = router.urls

page_urls = [
    path("login/", LimitedLogin.as_view(), name="login"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("account/", pages.account, name="account"),
    path("users/", pages.users, name="users"),
]
