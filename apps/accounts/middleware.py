from typing import Any

from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.http import HttpRequest, HttpResponse
from rest_framework.views import APIView

from apps.accounts.rates import wait_for_request


class SignInRequired(LoginRequiredMiddleware):
    """Every page needs a login unless it opts out. API views answer 401 by themselves."""

    def process_view(self, request: HttpRequest, view_func: Any, *args: Any) -> Any:
        if issubclass(getattr(view_func, "cls", object), APIView):
            return None
        if request.user.is_authenticated and (wait_s := wait_for_request(request.user)):
            text = f"Too many requests. Try again in {wait_s} s."
            return HttpResponse(text, "text/plain", status=429, headers={"Retry-After": wait_s})
        response = super().process_view(request, view_func, *args)
        if response and request.headers.get("HX-Request"):
            # Or htmx would paste the login page into the fragment it was refreshing.
            response.status_code = 401
            response["HX-Refresh"] = "true"
        return response
