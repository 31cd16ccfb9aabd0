"""Issuing, checking and revoking API tokens."""

import hashlib
import secrets
from datetime import timedelta

from django.utils import timezone

from apps.accounts.models import Token, User

# Noting every use would add a write to each of an upload's thousands of requests.
_LAST_USED_PRECISION = timedelta(minutes=1)


def issue_token(user: User, name: str) -> tuple[Token, str]:
    """The stored token, and its secret, which cannot be had again."""
    secret = "das_" + secrets.token_urlsafe(32)
    token = Token.objects.create(user=user, name=name, prefix=secret[:10], sha256=_hash(secret))
    return token, secret


def use_token(secret: str) -> Token | None:
    valid = Token.objects.filter(revoked_at=None, user__is_active=True)
    token = valid.select_related("user").filter(sha256=_hash(secret)).first()
    now = timezone.now()
    if token and (not token.last_used_at or now - token.last_used_at > _LAST_USED_PRECISION):
        token.last_used_at = now
        token.save(update_fields=["last_used_at"])
    return token


def revoke_token(token: Token) -> None:
    Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now())


def _hash(secret: str) -> str:
    # 256 random bits cannot be guessed, so a slow password hash would add nothing.
    return hashlib.sha256(secret.encode()).hexdigest()
