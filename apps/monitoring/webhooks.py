"""Signed messages, retried until they arrive, to hosts that the installation allows."""

import hashlib
import hmac
import json
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from typing import Any

import requests
from django.conf import settings
from django.db.models.functions import Now
from urllib3.exceptions import LocationParseError
from urllib3.util import parse_url

from apps.monitoring.models import AuditEntry, Delivery, Webhook
from microseis.errors import InputError

MOST_ATTEMPTS = 15  # the pauses double from a second to ten minutes, so they span about an hour
_LONGEST_PAUSE_S = 600
_TIMEOUT_S = 5
_PORTS = {"http": 80, "https": 443}


def allowed_host(url: str) -> str:
    """The host as it is shown. An allowed host with no port means its scheme's usual one."""
    try:
        parts = parse_url(url)  # the parser that the request itself will use
    except LocationParseError as error:
        raise InputError("This is not an address.") from error
    if parts.scheme not in _PORTS or not parts.host or parts.auth or not url.isprintable():
        raise InputError("The address must begin with http:// or https://, and hold no password.")
    usual, port = _PORTS[parts.scheme], parts.port or _PORTS[parts.scheme]
    names = [*([parts.host] if port == usual else []), f"{parts.host}:{port}"]
    if not set(names) & set(settings.WEBHOOK_HOSTS):
        raise InputError(
            f"Webhooks to {names[0]} are not allowed. An administrator of this installation "
            "can add it to DASWEB_WEBHOOK_HOSTS."
        )
    return names[0]


def announce(entry: AuditEntry) -> None:
    """In the transaction that stores the entry, so that neither exists without the other."""
    site = entry.stage.site
    body = {
        "version": 1,
        "type": entry.kind,
        "entry": entry.pk,
        "time": entry.time.isoformat().replace("+00:00", "Z"),
        "level": entry.level,
        "text": entry.text,
        "username": entry.username,
        "stage": {"id": entry.stage_id, "name": entry.stage.name},
        "site": {"id": site.pk, "name": site.name, "simulated": site.simulated},
    }
    for webhook in site.webhooks.all():
        queue(webhook, body)


def queue(webhook: Webhook, body: dict[str, Any]) -> Delivery:
    """It may be urgent, so those that are ahead of it are tried again at once."""
    webhook.deliveries.filter(status=Delivery.Status.PENDING).update(due_at=Now())
    return webhook.deliveries.create(body=body)


def send_what_is_due() -> None:
    """One at a time to each receiver, oldest first, so that none learns of changes out of order."""
    pending = Delivery.objects.filter(status=Delivery.Status.PENDING)
    oldest = pending.order_by("webhook_id", "id").distinct("webhook_id").values("pk")
    due = list(pending.filter(pk__in=oldest, due_at__lte=Now()).select_related("webhook"))
    if not due:
        return
    with ThreadPoolExecutor(min(len(due), 16)) as pool:
        for delivery, (has_arrived, outcome) in zip(due, pool.map(_attempt, due), strict=True):
            attempts, status = delivery.attempts + 1, Delivery.Status.PENDING
            if has_arrived or attempts == MOST_ATTEMPTS:
                status = Delivery.Status.DELIVERED if has_arrived else Delivery.Status.FAILED
            pause = timedelta(seconds=min(2**delivery.attempts, _LONGEST_PAUSE_S))
            changes = {"attempts": attempts, "status": status, "outcome": outcome[:300]}
            pending.filter(pk=delivery.pk).update(due_at=Now() + pause, **changes)


def signature(secret: str, timestamp: str, body: bytes) -> str:
    signed = timestamp.encode() + b"." + body
    return "sha256=" + hmac.new(secret.encode(), signed, hashlib.sha256).hexdigest()


def _attempt(delivery: Delivery) -> tuple[bool, str]:
    webhook, body, now = delivery.webhook, json.dumps(delivery.body).encode(), str(int(time.time()))
    headers = {
        "Content-Type": "application/json",
        "Dasweb-Id": str(delivery.message_id),
        "Dasweb-Timestamp": now,
        "Dasweb-Signature": signature(webhook.secret, now, body),
    }
    try:
        allowed_host(webhook.url)  # it may have been struck off since
        # A redirect could lead anywhere, and the answer's body is of no use.
        options: dict[str, Any] = {"timeout": _TIMEOUT_S, "allow_redirects": False, "stream": True}
        with requests.post(webhook.url, body, headers=headers, **options) as answer:
            return answer.status_code // 100 == 2, f"It answered {answer.status_code}."
    except InputError as error:
        return False, str(error)
    except requests.RequestException as error:
        return False, f"It could not be reached: {type(error).__name__}."
