"""Settings that need nothing on disk. `installation` adds the data directory and the secret key."""

from datetime import timedelta
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import django_stubs_ext
import environ
from django.core.management.utils import get_random_secret_key

from taryfikator.config.settings.addresses import settings_for

django_stubs_ext.monkeypatch()
env = environ.Env()

PACKAGE_DIR = Path(__file__).resolve().parents[2]
_in_checkout = (PACKAGE_DIR.parent / "manage.py").exists()
_default_data = PACKAGE_DIR.parent / "data" if _in_checkout else Path.home() / ".local/share/taryfikator"
DATA_DIR = Path(env.str("TARYFIKATOR_DATA", "") or _default_data).expanduser().resolve()

SECRET_KEY = get_random_secret_key()
DEBUG = False
PORT = env.int("PORT", 8000)
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]", *env.list("ALLOWED_HOSTS", default=[])]
SITE_URL = env.str("SITE_URL", "").rstrip("/")
if SITE_URL:
    vars().update(settings_for(SITE_URL, env.int("HSTS_SECONDS", 365 * 24 * 3600)))
    ALLOWED_HOSTS.append(urlsplit(SITE_URL).hostname)
# The web server itself speaks no HTTPS, so such an address means a proxy.
PROXY_COUNT = env.int("PROXY_COUNT", 1 if SITE_URL.startswith("https:") else 0)
ROOT_URLCONF = "taryfikator.config.urls"
LOGIN_URL = "admin:login"
LOGIN_REDIRECT_URL = "admin:index"

INSTALLED_APPS = [
    "taryfikator.config.apps.ConfigApp",
    "taryfikator.complaints",
    "taryfikator.billing",
    "taryfikator.customers",
    "taryfikator.tariffs",
    "taryfikator.common",
    "taryfikator.config.apps.AdminApp",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "import_export",
    "simple_history",
    "axes",
    "django_otp",
    "django_otp.plugins.otp_totp",
    "rest_framework",
    "django_filters",
    "drf_spectacular",
    "drf_spectacular_sidecar",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "taryfikator.config.middleware.PeopleFirstMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "taryfikator.config.middleware.ChosenLanguageMiddleware",
    "taryfikator.config.middleware.LimitsMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django_otp.middleware.OTPMiddleware",
    "taryfikator.access.second_factor.SecondFactorMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "simple_history.middleware.HistoryRequestMiddleware",
    "axes.middleware.AxesMiddleware",
    "taryfikator.common.sent_twice.SentTwiceMiddleware",
]

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [PACKAGE_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "taryfikator.manual.screens.help_link",
            ],
        },
    }
]


def database(url: str, sqlite_file: Path) -> dict[str, Any]:
    if url:
        given = env.db_url_config(url)
        # With PostgreSQL's defaults, made for spinning disks, a chunk's 500 rows are found by reading whole tables.
        options = {"options": "-c random_page_cost=1.1 -c jit=off"} | given.get("OPTIONS", {})
        return given | {"OPTIONS": options, "CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}
    return {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": sqlite_file,
        # SQLite has no row locks: taking the write lock at BEGIN is what keeps transactions apart.
        "OPTIONS": {
            "transaction_mode": "IMMEDIATE",
            "timeout": 60,
            "init_command": "PRAGMA journal_mode=WAL",
        },
    }


DATABASES = {"default": database(env.str("DATABASE_URL", ""), DATA_DIR / "taryfikator.sqlite3")}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
FORM_RENDERER = "taryfikator.common.form_rendering.FormRenderer"

AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
PASSWORD_RESET_TIMEOUT = 2 * 3600

AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
# Both together, so that a stranger cannot lock a user out, nor one user a whole office.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_RESET_ON_SUCCESS = True
AXES_DISABLE_ACCESS_LOG = True
AXES_ENABLE_ADMIN = False
AXES_CLIENT_IP_CALLABLE = "taryfikator.access.lockout.address_of"
AXES_USERNAME_CALLABLE = "taryfikator.access.lockout.username_of"
AXES_LOCKOUT_CALLABLE = "taryfikator.access.lockout.locked_out"
# An installation with an address of its own can be reached from other machines.
TOTP_REQUIRED = env.bool("TOTP_REQUIRED", bool(env.str("SITE_URL", "")))
OTP_TOTP_ISSUER = "Taryfikator"
SESSION_COOKIE_AGE = 12 * 3600

LANGUAGE_CODE = "pl"
LANGUAGES = [("pl", "Polski"), ("en", "English")]
LOCALE_PATHS = [PACKAGE_DIR / "locale"]
FORMAT_MODULE_PATH = "taryfikator.config.formats"
TIME_ZONE = "Europe/Warsaw"

STATIC_URL = "/static/"
STATICFILES_DIRS = [PACKAGE_DIR / "static"]
# Served straight from the installed packages, so there is no collectstatic step.
WHITENOISE_USE_FINDERS = True
# No URL serves this directory: every file goes through a view that checks permission.
MEDIA_ROOT = Path(env.str("DOCUMENTS_DIR", "") or DATA_DIR / "documents").expanduser().resolve()
STORAGES = {
    "default": {"BACKEND": "taryfikator.common.storage.DocumentStorage"},
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}

# With no EMAIL_URL, each message becomes a file.
EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
EMAIL_FILE_PATH = DATA_DIR / "mail"
if env.str("EMAIL_URL", ""):
    vars().update(env.email_url("EMAIL_URL"))
EMAIL_TIMEOUT = 30
DEFAULT_FROM_EMAIL = env.str("EMAIL_FROM", "taryfikator@localhost")

IMPORT_EXPORT_IMPORT_PERMISSION_CODE = "add"
IMPORT_EXPORT_EXPORT_PERMISSION_CODE = "view"
IMPORT_EXPORT_SKIP_ADMIN_EXPORT_UI = True
IMPORT_EXPORT_SKIP_ADMIN_LOG = True

BROKER_DIR = DATA_DIR / "broker"
REDIS_URL = env.str("REDIS_URL", "")
CELERY_BROKER_URL = REDIS_URL or "filesystem://localhost//"
CELERY_BROKER_TRANSPORT = None if REDIS_URL else "taryfikator.common.jobs.file_broker:Transport"
CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, Any] = (
    # A page must not wait for a Redis that is away: the sweeper sends what it could not.
    {"socket_connect_timeout": 2, "socket_timeout": 10, "socket_keepalive": True, "max_retries": 0}
    if REDIS_URL
    else {"folder": str(BROKER_DIR)}
)
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
# `config/celery.py` decides when a worker's connection to the database is closed.
CELERY_DB_REUSE_MAX = 1_000_000
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_PUBLISH_RETRY = False
CELERY_TASK_DEFAULT_QUEUE = "main"
CELERY_TASK_QUEUES = {name: {"exchange": name, "routing_key": name} for name in ("main", "pdf")}
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_TIMEZONE = TIME_ZONE
CELERY_BEAT_SCHEDULE_FILENAME = str(DATA_DIR / "schedule")
# Filled by `@periodic`.
CELERY_BEAT_SCHEDULE: dict[str, dict[str, Any]] = {}

# It holds only what may be lost: counts of requests, and rendered tariffs. With no Redis, each process has its own.
if REDIS_URL:
    CACHES = {
        "default": {
            "BACKEND": "taryfikator.config.cache.RedisOrMemory",
            "LOCATION": REDIS_URL,
            "OPTIONS": {"socket_connect_timeout": 1, "socket_timeout": 2},
        }
    }

# The grid of a tariff version has a field for each of up to 10,000 rates.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 11_000

RATE_LIMITS = {
    "api": env.str("API_RATE", "300/minute"),
    "calculations": env.str("CALCULATIONS_RATE", "60/minute"),
    "portal_forms": env.str("PORTAL_FORMS_RATE", "30/hour"),
}
REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "taryfikator.common.api.tokens.BearerToken",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["taryfikator.common.api.permissions.ModelPermissions"],
    "DEFAULT_PARSER_CLASSES": ["taryfikator.common.api.parsing.ExactJSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_THROTTLE_CLASSES": ["taryfikator.common.api.throttling.PerAddress"],
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "taryfikator.common.api.pagination.Pages",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "URL_FORMAT_OVERRIDE": None,
    "EXCEPTION_HANDLER": "taryfikator.common.api.errors.handle_exception",
    # Left unset, any caller could name its own address in X-Forwarded-For.
    "NUM_PROXIES": PROXY_COUNT,
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Taryfikator",
    "VERSION": "1",
    "OAS_VERSION": "3.1.0",
    "SCHEMA_PATH_PREFIX": "/api/v1/",
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,
    # Choices stay in their fields: as components, the many `kind`s and `state`s would need made-up names.
    "POSTPROCESSING_HOOKS": [],
}

# None is called until a company's sending is switched on, or its log-in is tried.
KSEF_SERVERS = {
    "test": "https://api-test.ksef.mf.gov.pl",
    "demo": "https://api-demo.ksef.mf.gov.pl",
    "production": "https://api.ksef.mf.gov.pl",
}

FETCH_RCE = env.bool("FETCH_RCE", False)
RCE_URL = env.str("RCE_URL", "https://api.raporty.pse.pl/api/rce-pln")

JOB_CHUNKS_AT_ONCE = env.int("JOB_CHUNKS_AT_ONCE", 8)
JOB_LOST_AFTER_SECONDS = env.int("JOB_LOST_AFTER_SECONDS", 60)
_one_writer = DATABASES["default"]["ENGINE"].endswith("sqlite3")
JOB_TRANSACTION_SECONDS = env.float("JOB_TRANSACTION_SECONDS", 0.4 if _one_writer else 0)

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {"django": {"level": "ERROR"}, "fontTools": {"level": "ERROR"}},
}
