"""Requests that outlast a server's restart."""

import time
from collections.abc import Callable
from typing import Any

import requests

from microseis.errors import InputError

_PASSING_STATUSES = (429, 500, 502, 503, 504)
_NO_ANSWER = (requests.ConnectionError, requests.Timeout, requests.exceptions.ChunkedEncodingError)
_TIMEOUTS_S = (10, 180)  # to connect, and between bytes
_FIRST_CONTACT_S = 5  # a server that never answered is more likely a wrong address


class ApiError(InputError):
    def __init__(self, message: str, status: int = 0) -> None:
        super().__init__(message)
        self.status = status


class ServerAway(ApiError):
    """No answer, or one that says to try again later."""


class Session:
    def __init__(self, url: str, token: str, patience_s: float, say: Callable[[str], None]) -> None:
        if not url.startswith(("http://", "https://")):
            raise InputError(f"The address {url} must begin with http:// or https://.")
        if not (token.isascii() and token.strip().isprintable()):
            raise InputError("The token holds characters that no token has. Copy it again.")
        self.site_url = url.rstrip("/").removesuffix("/api/v1")
        self._patience_s = patience_s
        self._say = say
        self._has_answered = False
        self._http = requests.Session()
        self._http.headers["Authorization"] = f"Bearer {token.strip()}"

    def once(self, method: str, path: str, **options: Any) -> requests.Response:
        url = f"{self.site_url}/api/v1/{path}"
        try:
            response = self._http.request(method, url, timeout=_TIMEOUTS_S, **options)
        except _NO_ANSWER as error:
            raise ServerAway(f"{self.site_url} cannot be reached.") from error
        self._has_answered = True
        if not response.ok:
            kind = ServerAway if response.status_code in _PASSING_STATUSES else ApiError
            raise kind(_cause(response), response.status_code)
        return response

    def patiently(self, attempt: Callable[[], Any]) -> Any:
        """Repeats `attempt` while the server is away. It must be safe to repeat."""
        pause_s, since = 0.25, None
        while True:
            try:
                return attempt()
            except ServerAway as error:
                if since is None:
                    since = time.monotonic()
                    self._say(f"{error} Trying again.")
                limit_s = self._patience_s if self._has_answered else _FIRST_CONTACT_S
                if time.monotonic() - since > limit_s:
                    raise
            time.sleep(pause_s)
            pause_s = min(pause_s * 2, 3)

    def get(self, path: str, **query: Any) -> requests.Response:
        return self.patiently(lambda: self.once("GET", path, params=query))

    def find(self, path: str, **query: Any) -> list[dict[str, Any]]:
        """The first thousand matches."""
        try:
            return self.get(path, page_size=1000, **query).json()["results"]
        except (ValueError, KeyError, TypeError) as error:
            if isinstance(error, ApiError):
                raise
            raise ApiError(f"{self.site_url} does not answer as a dasweb server does.") from error

    def find_or_create(self, path: str, **values: Any) -> dict[str, Any]:
        def attempt() -> dict[str, Any]:
            found = self.find(path, **values)
            return found[0] if found else self.once("POST", path, json=values).json()

        return self.patiently(attempt)


def _cause(response: requests.Response) -> str:
    try:
        return _sentences(response.json())
    except ValueError:
        return f"{response.url} answered {response.status_code} {response.reason}."


def _sentences(body: Any) -> str:
    if isinstance(body, dict):
        unnamed = ("detail", "non_field_errors")
        body = [_sentences(v) if k in unnamed else f"{k}: {_sentences(v)}" for k, v in body.items()]
    return " ".join(map(_sentences, body)) if isinstance(body, list) else str(body)
