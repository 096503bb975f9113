from django.db import Error
from django.http import HttpRequest, JsonResponse
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from taryfikator.common.jobs import heartbeats


@require_safe
@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    """`?only=web` is for load balancers, which should keep a web server whose workers have died."""
    try:
        silent = heartbeats.silent(timezone.now())
    except Error:
        return JsonResponse({"status": "down", "database": False}, status=503)
    parts = {role: role not in silent for role in heartbeats.roles()}
    return JsonResponse(
        {"status": "degraded" if silent else "ok", "database": True, **parts},
        status=503 if silent and request.GET.get("only") != "web" else 200,
    )
