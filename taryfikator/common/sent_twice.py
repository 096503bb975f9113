"""A form that is sent twice is done once, with no help from the form or its view.

Django masks the CSRF token anew for each page that it shows. So the token, the address and what was typed
together name one sending of one form, as an `Idempotency-Key` does in the API, whose table this shares.
"""

import base64
import hashlib
import json
import time
from collections.abc import Callable
from typing import Any

from cryptography.fernet import Fernet
from django.contrib import messages
from django.contrib.messages.storage.base import Message
from django.contrib.messages.storage.cookie import MessageDecoder, MessageEncoder
from django.db import connection, transaction
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.middleware.csrf import CSRF_TOKEN_LENGTH
from django.shortcuts import redirect
from django.utils.crypto import salted_hmac
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _

from taryfikator.common.api.models import KeptAnswer

MOST_SECONDS_WAITED = 30
SECONDS_BETWEEN_LOOKS = 0.1
MOST_BYTES_KEPT = 5 * 2**20


class Sending:
    """One sending of a form, and its answer."""

    def __init__(self, request: HttpRequest) -> None:
        files = [
            (name, file.name, _checksum(file))
            for name in request.FILES
            for file in request.FILES.getlist(name)
        ]
        sent = json.dumps([request.get_full_path(), sorted(request.POST.lists()), files])
        name, secret = (salted_hmac(f"form {use}", sent, algorithm="sha256") for use in ("name", "seal"))
        # With a space, which no key of the API has.
        self.row: dict[str, Any] = {"user": request.user, "key": f"form {name.hexdigest()}"}
        # An answer may hold personal data or a new API token. Only the same form, sent again, can open it.
        self.seal = Fernet(base64.urlsafe_b64encode(secret.digest()))
        self.request, self.session_key = request, request.session.session_key

    def earlier_answer(self) -> HttpResponse | None:
        """With none, this sending is the first, and its twins now wait for it."""
        give_up_at = time.monotonic() + MOST_SECONDS_WAITED
        while True:
            kept, is_new = KeptAnswer.objects.get_or_create(**self.row)
            if is_new:
                return None
            if kept.body:
                return self._replayed(kept)
            if kept.status or time.monotonic() >= give_up_at:
                text = _("This form was already sent. Check what came of it before you fill it in again.")
                messages.warning(self.request, text)
                return self._back()
            time.sleep(SECONDS_BETWEEN_LOOKS)

    def keep(self, response: HttpResponse) -> None:
        body = ""
        if response.status_code < 400 and not response.streaming and len(response.content) <= MOST_BYTES_KEPT:
            # After a double click, the browser drops the first answer, and its messages with it.
            queued = getattr(messages.get_messages(self.request), "_queued_messages", [])
            said = [Message(one.level, str(one.message)) for one in queued]
            answer = [dict(response.headers), base64.b64encode(response.content).decode(), said]
            body = self.seal.encrypt(json.dumps(answer, cls=MessageEncoder).encode()).decode()
        KeptAnswer.objects.filter(**self.row).update(status=response.status_code, body=body)

    def forget(self) -> None:
        KeptAnswer.objects.filter(**self.row).delete()

    def _replayed(self, kept: KeptAnswer) -> HttpResponse:
        headers, content, said = json.loads(self.seal.decrypt(kept.body), cls=MessageDecoder)
        for message in said:
            messages.add_message(self.request, message.level, message.message)
        if "Location" in headers:
            messages.info(self.request, _("This form was sent twice. It counts once."))
            return HttpResponseRedirect(headers["Location"], status=kept.status, headers=headers)
        return HttpResponse(base64.b64decode(content), status=kept.status, headers=headers)

    def _back(self) -> HttpResponse:
        referrer = self.request.headers.get("Referer", "")
        if url_has_allowed_host_and_scheme(referrer, {self.request.get_host()}):
            return redirect(referrer)
        return redirect("admin:index" if self.request.user.is_staff else "portal:start")


def _checksum(file: Any) -> str:
    digest = hashlib.sha256()
    for chunk in file.chunks():
        digest.update(chunk)
    file.seek(0)
    return digest.hexdigest()


class WriteWatch:
    """Tells whether a request stored anything. What a refusal rolled back does not count."""

    def __init__(self) -> None:
        self.committed = False

    def __call__(self, execute: Callable[..., Any], sql: str, *arguments: Any) -> Any:
        result = execute(sql, *arguments)
        if sql.startswith(("INSERT", "UPDATE", "DELETE")) and not self.has_stored:
            transaction.on_commit(self._note_commit)
        return result

    def _note_commit(self) -> None:
        self.committed = True

    @property
    def has_stored(self) -> bool:
        return self.committed or any(waiting[1] == self._note_commit for waiting in connection.run_on_commit)


class SentTwiceMiddleware:
    """The sending is claimed before its view runs, so even a crash cannot let a twin repeat it.

    A form that stored nothing, such as one that was refused, may be sent again.
    """

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: Any) -> HttpResponse:
        response = self.get_response(request)
        if sending := getattr(request, "first_sending", None):
            connection.execute_wrappers.remove(request.write_watch)
            # A twin of a log-in needs a session's cookie of its own.
            if request.write_watch.has_stored and request.session.session_key == sending.session_key:
                sending.keep(response)
            else:
                sending.forget()
        return response

    def process_view(self, request: Any, view: Any, *arguments: Any) -> HttpResponse | None:
        if request.method != "POST" or getattr(view, "csrf_exempt", False):
            return None
        # A script may send the cookie's shorter, unmasked token, which names no page.
        if len(request.POST.get("csrfmiddlewaretoken", "")) != CSRF_TOKEN_LENGTH:
            return None
        if not request.user.is_authenticated:
            return None
        sending = Sending(request)
        if answer := sending.earlier_answer():
            return answer
        request.first_sending, request.write_watch = sending, WriteWatch()
        connection.execute_wrappers.append(request.write_watch)
        return None
