"""Django settings. docs/deployment.md lists the environment variables read here."""

import os
from importlib.util import find_spec
from pathlib import Path

import dj_database_url
import django_stubs_ext

from dasweb.installation import Installation
from microseis import __version__

django_stubs_ext.monkeypatch()  # lets annotations subscript Django's generic classes


def _package_dir(name: str) -> Path:
    spec = find_spec(name)
    assert spec and spec.origin, f"{name} is not installed"
    return Path(spec.origin).parent


def _list(variable: str, default: str = "") -> list[str]:
    return [item.strip() for item in os.environ.get(variable, default).split(",") if item.strip()]


_installation = Installation.from_environment()

DEBUG = os.environ.get("DASWEB_DEBUG") == "1"
SECRET_KEY = os.environ.get("DASWEB_SECRET_KEY") or _installation.secret("secret-key")
ALLOWED_HOSTS = ["127.0.0.1", "localhost", *_list("DASWEB_HOSTS")]

STORAGE_DIR = _installation.storage_dir
MODELS_DIR = STORAGE_DIR / "models"
_import_dir = os.environ.get("DASWEB_IMPORT_DIR")
IMPORT_DIR = Path(_import_dir).resolve() if _import_dir else None
MAX_UPLOAD_BYTES = int(float(os.environ.get("DASWEB_MAX_FILE_GB", "500")) * 1e9)
WEBHOOK_HOSTS = [host.lower() for host in _list("DASWEB_WEBHOOK_HOSTS")]
REQUESTS_PER_MINUTE = int(os.environ.get("DASWEB_REQUESTS_PER_MINUTE", "12000"))
JOB_LEASE_S = float(os.environ.get("DASWEB_LEASE_S", "30"))

if os.environ.get("DASWEB_HTTPS") == "1":
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = [r"^healthz$"]
    SECURE_HSTS_SECONDS = 365 * 86_400
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.postgres",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django_filters",
    "django_htmx",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "rest_framework",
    "dasweb.apps.ProjectConfig",
    "apps.common",
    "apps.accounts",
    "apps.sites",
    "apps.jobs",
    "apps.datasets",
    "apps.catalogs",
    "apps.registry",
    "apps.processing",
    "apps.training",
    "apps.review",
    "apps.imports",
    "apps.comparisons",
    "apps.derived",
    "apps.monitoring",
    "apps.operations",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "apps.common.middleware.security_policy",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "apps.common.middleware.observe",
    "apps.common.middleware.limit_size",
    "apps.common.middleware.explain_missing_routes",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "apps.accounts.middleware.SignInRequired",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]

ROOT_URLCONF = "dasweb.urls"
WSGI_APPLICATION = "dasweb.wsgi.application"
DATABASES = {
    "default": dj_database_url.parse(
        _installation.database_url, conn_max_age=300, conn_health_checks=True
    )
}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
TIME_ZONE = "UTC"
USE_I18N = False

AUTH_USER_MODEL = "accounts.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "login"
LOGIN_REDIRECT_URL = "home"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_package_dir("frontend") / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
            "builtins": [
                "django.templatetags.static",
                "django.contrib.humanize.templatetags.humanize",
                "apps.common.tags",
            ],
        },
    }
]

# Static files are served from the installed packages, so there is nothing to collect.
STATIC_URL = "/static/"
STATICFILES_DIRS = [
    _package_dir("frontend") / "static",
    ("plotly", _package_dir("plotly") / "package_data"),
]
WHITENOISE_USE_FINDERS = True

REST_FRAMEWORK = {
    # Bearer comes first so that a request without credentials gets 401, not 403.
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "apps.accounts.authentication.BearerAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_THROTTLE_CLASSES": ["apps.accounts.rates.RequestRate"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_FILTER_BACKENDS": [
        "apps.common.api.FilterBackend",
        "apps.common.api.StableOrdering",
    ],
    "DEFAULT_PAGINATION_CLASS": "apps.common.api.Pagination",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "apps.common.api.handle_exception",
}

SPECTACULAR_SETTINGS = {
    "TITLE": "dasweb API",
    "DESCRIPTION": "Send a token as `Authorization: Bearer TOKEN`. Times are UTC, lengths metres. "
    "[Back to the projects](/)",
    "VERSION": __version__,
    "OAS_VERSION": "3.1.0",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "/static/favicon.svg",
    "SWAGGER_UI_SETTINGS": {"deepLinking": True, "validatorUrl": None, "docExpansion": "none"},
    "ENUM_NAME_OVERRIDES": {
        "PointSetKind": "apps.sites.models.PointSet.Kind",
        "TableKind": "apps.imports.models.TableKind",
        "TrainingSource": ["simulation", "stage", "both"],
        "EvaluationSource": ["simulation", "stage"],
        "EventStatus": "apps.catalogs.models.EventStatus",
        "DerivedKind": "apps.derived.models.DerivedKind",
        "AuditKind": "apps.monitoring.models.AuditEntry.Kind",
        "LightLevel": "apps.monitoring.models.Level",
        "LogLevel": "apps.jobs.models.LogEntry.Level",
        "DeliveryStatus": "apps.monitoring.models.Delivery.Status",
        "JobStatus": "apps.jobs.models.Status",
        "RecordingStatus": "apps.datasets.models.RecordingStatus",
    },
}

# Postgres holds all job state. A message only wakes a worker, so losing one loses nothing.
CELERY_BROKER_URL = _installation.broker_url
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_TRANSPORT_OPTIONS = {"max_retries": 0, "socket_connect_timeout": 3}
CELERY_TASK_DEFAULT_QUEUE = "cpu"
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_PUBLISH_RETRY = False
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_HIJACK_ROOT_LOGGER = CELERY_WORKER_REDIRECT_STDOUTS = False
CELERY_WORKER_MAX_MEMORY_PER_CHILD = 1_200_000  # KiB

_log_format = "json" if os.environ.get("DASWEB_LOG_FORMAT") == "json" else "plain"
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"()": "dasweb.logs.Plain"}, "json": {"()": "dasweb.logs.Json"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": _log_format}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {"apps": {"level": "INFO"}, "django.request": {"level": "ERROR"}},
}
