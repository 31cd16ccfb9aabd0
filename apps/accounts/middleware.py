from typing import Any

from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.http import HttpRequest
from rest_framework.views import APIView


class SignInRequired(LoginRequiredMiddleware):
    """Every page needs a login unless it opts out. API views answer 401 by themselves."""

    def process_view(self, request: HttpRequest, view_func: Any, *args: Any) -> Any:
        if issubclass(getattr(view_func, "cls", object), APIView):
            return None
        response = super().process_view(request, view_func, *args)
        if response and request.headers.get("HX-Request"):
            # Or htmx would paste the login page into the fragment it was refreshing.
            response.status_code = 401
            response["HX-Refresh"] = "true"
        return response
