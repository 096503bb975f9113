"""A write that carries an `Idempotency-Key` is done once, however often it arrives."""

import hashlib
import json
import re
from collections.abc import Callable
from datetime import datetime, timedelta

from django.db import transaction
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.encoders import JSONEncoder

from taryfikator.common.api.models import KeptAnswer
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg

HEADER = "Idempotency-Key"
KEY_PATTERN = "^[!-~]{1,255}$"
KEPT_FOR = timedelta(days=7)


@transaction.atomic
def write_once(request: Request, write: Callable[[], Response]) -> Response:
    """The key is stored in the write's own transaction, so neither is ever there without the other.

    A twin waits at the key's unique index, and then finds the answer. A refused write leaves no key.
    """
    key = request.headers.get(HEADER)
    if key is None:
        return write()
    if not re.fullmatch(KEY_PATTERN, key):
        raise Refusal(
            "invalid_input", msg("An Idempotency-Key has 1 to 255 ASCII characters, with no spaces.")
        )
    asked = json.dumps([request.method, request.path, request.data], sort_keys=True, default=str)
    fingerprint = hashlib.sha256(asked.encode()).hexdigest()
    kept, is_new = KeptAnswer.objects.get_or_create(
        user=request.user, key=key, defaults={"fingerprint": fingerprint}
    )
    if is_new:
        response = write()
        kept.status, kept.body = response.status_code, json.dumps(response.data, cls=JSONEncoder)
        kept.save()
        return response
    if kept.fingerprint != fingerprint:
        raise Refusal("key_reused", msg("This Idempotency-Key was already used for another request."))
    return Response(json.loads(kept.body), kept.status, headers={"Idempotent-Replayed": "true"})


def forget_old_keys(*, now: datetime) -> None:
    KeptAnswer.objects.filter(made_at__lt=now - KEPT_FOR).delete()
