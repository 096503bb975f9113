from typing import Any
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured


def settings_for(site_url: str, hsts_seconds: int) -> dict[str, Any]:
    """What follows from the address at which users see the site."""
    parts = urlsplit(site_url)
    if (
        not parts.hostname
        or site_url != f"{parts.scheme}://{parts.netloc}"
        or parts.scheme not in ("http", "https")
    ):
        raise ImproperlyConfigured(f"SITE_URL must look like https://faktury.example.pl, not {site_url}")

    common = {"CSRF_TRUSTED_ORIGINS": [site_url.lower()]}
    if parts.scheme == "http":
        return common
    return common | {
        "SESSION_COOKIE_SECURE": True,
        "CSRF_COOKIE_SECURE": True,
        "LANGUAGE_COOKIE_SECURE": True,
        "SECURE_PROXY_SSL_HEADER": ("HTTP_X_FORWARDED_PROTO", "https"),
        "SECURE_SSL_REDIRECT": True,
        "SECURE_SSL_HOST": parts.netloc,
        "SECURE_REDIRECT_EXEMPT": [r"^healthz$"],
        "SECURE_HSTS_SECONDS": hsts_seconds,
        "SECURE_HSTS_INCLUDE_SUBDOMAINS": True,
        # Joining the browsers' preload list is hard to undo, and is for the domain's owner to decide.
        "SILENCED_SYSTEM_CHECKS": ["security.W021"],
    }
