"""Limits on how often one may sign in wrongly, and on how many requests a user may make."""

import hashlib
from typing import Any

from django.conf import settings
from django.contrib.auth.views import LoginView
from django.http import HttpRequest, HttpResponse
from rest_framework.throttling import BaseThrottle

from apps.common.counters import count

_LOGIN_WINDOW_S = 300
_MOST_FOR_A_NAME, _MOST_FOR_AN_ADDRESS = 10, 100


def wait_for_request(user: Any) -> int:
    """Counts a request. Returns 0, or the seconds until this user may make another."""
    made, left_s = count(f"requests:{user.pk}", 60)
    return left_s if made > settings.REQUESTS_PER_MINUTE else 0


def wait_for_password(request: HttpRequest, username: str, step: int = 1) -> int:
    """Counts a try. A name is limited from each address apart, or anyone could lock it out."""
    address = request.META.get("REMOTE_ADDR", "")
    if settings.SECURE_PROXY_SSL_HEADER:  # the proxy puts the address that it saw last
        address = request.headers.get("X-Forwarded-For", address).rpartition(",")[2].strip()
    wait_s = 0
    for who, most in ((f"{address} {username}", _MOST_FOR_A_NAME), (address, _MOST_FOR_AN_ADDRESS)):
        digest = hashlib.sha256(who.encode(errors="replace")).hexdigest()
        tries, left_s = count(f"passwords:{digest}", _LOGIN_WINDOW_S, step)
        wait_s = left_s if tries > most else wait_s
    return wait_s


class RequestRate(BaseThrottle):
    def allow_request(self, request: Any, view: Any) -> bool:
        self._wait_s = wait_for_request(request.user) if request.user.is_authenticated else 0
        return not self._wait_s

    def wait(self) -> int:
        return self._wait_s


class LimitedLogin(LoginView):
    template_name = "accounts/login.html"

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        username = request.POST.get("username", "").strip()
        if wait_s := wait_for_password(request, username):
            context = self.get_context_data(form=self.get_form_class()(request), wait_s=wait_s)
            return self.render_to_response(context, status=429, headers={"Retry-After": wait_s})
        response = super().post(request, *args, **kwargs)
        if request.user.is_authenticated:
            wait_for_password(request, username, step=-1)  # only the wrong ones count
        return response
