"""A stand-in for KSeF, written from its API description. It decrypts and validates what it gets."""

import hashlib
import io
import re
import zipfile
from base64 import b64decode, b64encode
from dataclasses import dataclass, field
from itertools import count

import xmlsec
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import padding
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes
from cryptography.hazmat.primitives.padding import PKCS7
from cryptography.hazmat.primitives.serialization import Encoding
from django.utils import timezone
from lxml import etree

from tests.billing.ksef import ministry
from tests.billing.ksef.keys import identity
from tests.billing.ksef.serving import STORAGE, Reply, reply

TOKEN = "20260401-EC-MADE-UP|nip-9999999999|0123456789abcdef"
MOMENT, MOMENT_MS = "2026-04-01T10:00:00.1234567+00:00", 1775037600123
OAEP = padding.OAEP(padding.MGF1(hashes.SHA256()), hashes.SHA256(), None)
ROUTES = {
    "GET /security/public-key-certificates": "public_keys",
    "POST /auth/challenge": "challenge",
    "POST /auth/ksef-token": "token_login",
    "POST /auth/xades-signature": "certificate_login",
    "POST /auth/token/redeem": "redeem",
    "POST /auth/token/refresh": "refresh",
    "GET /auth/(.+)": "login_status",
    "POST /sessions/(batch|online)": "open",
    "PUT /parts/(.+)": "upload",
    "POST /sessions/online/(.+)/invoices": "send_one",
    "POST /sessions/(?:batch|online)/(.+)/close": "close",
    "GET /sessions/(.+)/invoices/ksef/(.+)/upo": "invoice_receipt",
    "GET /sessions/(.+)/upo/.+": "session_receipt",
    "GET /sessions/(.+)/invoices": "invoices",
    "GET /sessions/(.+)": "status",
}


def sha(content):
    return b64encode(hashlib.sha256(content).digest()).decode()


def bad_request(code, words):
    return reply(
        400, {"exception": {"exceptionDetailList": [{"exceptionCode": code, "exceptionDescription": words}]}}
    )


def too_many(seconds):
    status = {"code": 429, "description": "Too Many Requests", "details": ["Przekroczono limit."]}
    return reply(429, {"status": status}, headers=[("Retry-After", seconds)])


def forbidden(code, **security):
    problem = {"title": "Forbidden", "status": 403, "detail": "Brak dostępu.", "timestamp": MOMENT}
    return reply(
        403, problem | {"reasonCode": code, "security": security or None}, "application/problem+json"
    )


EXPIRED = reply(
    401,
    {"title": "Unauthorized", "status": 401, "detail": "Wygasł.", "timestamp": MOMENT},
    "application/problem+json",
)
OUTAGE = Reply(503, b"<html>Przerwa</html>", "text/html")
# The work is done, but the reply never arrives.
LOST = "lost"


@dataclass
class Session:
    reference: str
    declared: dict
    code: int = 100
    part: bytes = b""
    answers: list = field(default_factory=list)
    opened_by: str = "another program"


@dataclass
class Filed:
    number: str
    content: bytes
    session: Session
    own_number: str
    issued_on: str
    offline: bool
    replaces: str | None


class StandIn:
    """`mishaps` holds, by a route's name, what happens at its next calls; `verdicts`, by invoice number."""

    def __init__(self, first_serial=1):
        self.own, self.known_signer = identity("ksef.invalid", uses_rsa=True), None
        self.mishaps, self.verdicts, self.calls, self.faults = {}, {}, [], []
        self.sessions, self.filed, self.logins, self.access_tokens = {}, {}, {}, set()
        self.is_down = self.is_slow = False
        self.failing_sessions, self.page_size, self.upload_to = [], 1000, f"https://{STORAGE}"
        self._serials, self._challenges = count(first_serial), set()
        # A session is shown only to whoever opened it, or with the right Introspection.
        self.rights, self.subject, self.refresh_tokens = {"InvoiceWrite"}, None, set()
        self.unclosable, self.polls_of_a_login = set(), 0

    @property
    def accepted(self):
        return sorted(one.own_number for one in self.filed.values())

    def answer(self, request):
        try:
            name, found = next(
                (name, found)
                for route, name in ROUTES.items()
                if (found := re.fullmatch(route, f"{request.method} {request.path}"))
            )
            self.calls.append(name)
            mishap = OUTAGE if self.is_down else self.mishaps[name].pop(0) if self.mishaps.get(name) else None
            if request.path.startswith("/sessions") and self._bearer(request) not in self.access_tokens:
                mishap = mishap or EXPIRED
            mishap = mishap or self._denial(name, request, *found.groups()[:1])
            answer = mishap if isinstance(mishap, Reply) else getattr(self, name)(request, *found.groups())
            if name != "upload":
                ministry.check_exchange(request, answer)
        except Exception as fault:
            self.faults.append(f"{request.method} {request.path}: {fault!r}")
            return OUTAGE
        return None if mishap == LOST else answer

    def _denial(self, name, request, reference=None):
        if name == "open" and "InvoiceWrite" not in self.rights:
            return forbidden("missing-permissions", requiredAnyOfPermissions=["InvoiceWrite"])
        if name != "open" and request.path.startswith("/sessions"):
            may_read = request.method == "GET" and "Introspection" in self.rights
            if self.sessions[reference].opened_by != self.subject and not may_read:
                return forbidden("insufficient-resource-access")
        return None

    def _reference(self):
        return f"20260401-SB-0000000000-{next(self._serials):010}-00"

    def _bearer(self, request):
        return request.headers.get("Authorization", "").removeprefix("Bearer ")

    def public_keys(self, request):
        der = self.own.certificate.public_bytes(Encoding.DER)
        key = {"certificate": b64encode(der).decode(), "certificateId": sha(der), "publicKeyId": sha(b"key")}
        days = {"validFrom": "2020-01-01T00:00:00Z", "validTo": "2099-01-01T00:00:00Z"}
        return reply(200, [key | days | {"usage": ["KsefTokenEncryption", "SymmetricKeyEncryption"]}])

    def challenge(self, request):
        self._challenges.add(challenge := self._reference())
        return reply(
            200,
            {"challenge": challenge, "timestamp": MOMENT, "timestampMs": MOMENT_MS, "clientIp": "127.0.0.1"},
        )

    def token_login(self, request):
        plain = self.own.key.decrypt(b64decode(request.json["encryptedToken"]), OAEP).decode()
        self._challenges.remove(request.json["challenge"])
        self.subject = "token"
        # It echoes a wrong token, as a careless server might.
        status = {"code": 450, "description": "Nieprawidłowy token", "details": [plain]}
        return self._login(
            request.json["contextIdentifier"]["value"], plain == f"{TOKEN}|{MOMENT_MS}" or status
        )

    def certificate_login(self, request):
        root, context = etree.fromstring(request.body), xmlsec.SignatureContext()
        self._challenges.remove(root.findtext("{*}Challenge"))
        xmlsec.tree.add_ids(root, ["Id"])
        context.key = xmlsec.Key.from_memory(self.known_signer.certificate_pem, xmlsec.KeyFormat.CERT_PEM)
        context.verify(root.find("{*}Signature"))
        self.subject = self.known_signer.certificate.subject.rfc4514_string()
        return self._login(root.findtext(".//{*}Nip"), True)

    def _login(self, nip, outcome):
        reference, self.nip = self._reference(), nip
        self.logins[reference] = {"code": 200, "description": "Sukces"} if outcome is True else outcome
        return reply(
            202,
            {
                "referenceNumber": reference,
                "authenticationToken": {"token": f"login-{reference}", "validUntil": MOMENT},
            },
        )

    def login_status(self, request, reference):
        assert self._bearer(request) == f"login-{reference}"
        method = {"category": "Token", "code": "token.ksef", "displayName": "Token KSeF"}
        facts = {"startDate": MOMENT, "authenticationMethod": "Token", "authenticationMethodInfo": method}
        if self.polls_of_a_login:
            self.polls_of_a_login -= 1
            return reply(200, facts | {"status": {"code": 100, "description": "Uwierzytelnianie w toku"}})
        return reply(200, facts | {"status": self.logins[reference]})

    def refresh(self, request):
        if self._bearer(request) not in self.refresh_tokens:
            return bad_request(21301, "Brak autoryzacji.")
        self.access_tokens.add(token := f"access-{self._reference()}")
        return reply(200, {"accessToken": {"token": token, "validUntil": MOMENT}})

    def redeem(self, request):
        assert self.logins.pop(self._bearer(request).removeprefix("login-"))["code"] == 200
        self.access_tokens.add(token := f"access-{self._reference()}")
        self.refresh_tokens.add(f"refresh-{token}")
        return reply(
            200,
            {
                "accessToken": {"token": token, "validUntil": MOMENT},
                "refreshToken": {"token": f"refresh-{token}", "validUntil": MOMENT},
            },
        )

    def open(self, request, kind):
        assert request.json["formCode"] == {"systemCode": "FA (3)", "schemaVersion": "1-0E", "value": "FA"}
        assert request.json["encryption"]["publicKeyId"] == sha(b"key")
        reference = self._reference()
        self.sessions[reference] = Session(reference, request.json, opened_by=self.subject)
        if kind == "online":
            return reply(201, {"referenceNumber": reference, "validUntil": MOMENT})
        part = {
            "ordinalNumber": 1,
            "method": "PUT",
            "url": f"{self.upload_to}/parts/{reference}?sig=1",
            "headers": {"x-ms-blob-type": "BlockBlob"},
        }
        return reply(201, {"referenceNumber": reference, "partUploadRequests": [part]})

    def upload(self, request, reference):
        assert "Authorization" not in request.headers
        assert request.headers["x-ms-blob-type"] == "BlockBlob"
        self.sessions[reference].part = request.body
        return Reply(201)

    def _decrypted(self, session, content):
        encryption = session.declared["encryption"]
        key = self.own.key.decrypt(b64decode(encryption["encryptedSymmetricKey"]), OAEP)
        cipher = Cipher(
            algorithms.AES256(key), modes.CBC(b64decode(encryption["initializationVector"]))
        ).decryptor()
        unpadder = PKCS7(128).unpadder()
        return unpadder.update(cipher.update(content) + cipher.finalize()) + unpadder.finalize()

    def send_one(self, request, reference):
        session, sent = self.sessions[reference], request.json
        content = self._decrypted(session, b64decode(sent["encryptedInvoiceContent"]))
        assert (sent["invoiceHash"], sent["invoiceSize"]) == (sha(content), len(content))
        self.file(session, content, sent["offlineMode"], sent["hashOfCorrectedInvoice"])
        return reply(202, {"referenceNumber": self._reference()})

    def close(self, request, reference):
        session = self.sessions[reference]
        if reference in self.unclosable:
            return Reply(502, b"<html>Bad gateway</html>", "text/html")
        if session.code != 100:
            return bad_request(21180, "Status sesji nie pozwala na wykonanie operacji.")
        if batch := session.declared.get("batchFile"):
            if not session.part:
                return bad_request(21205, "Pakiet nie może być pusty.")
            if self.failing_sessions:
                session.code = self.failing_sessions.pop(0)
                return Reply(204)
            content = self._decrypted(session, session.part)
            for declared, found in ((batch["fileParts"][0], session.part), (batch, content)):
                assert (declared["fileHash"], declared["fileSize"]) == (sha(found), len(found))
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                for name in archive.namelist():
                    self.file(session, archive.read(name), session.declared["offlineMode"])
        session.code = (200 if self._of(session) else 445) if session.answers else 440
        return Reply(204)

    def file(self, session, content, offline=False, replaces=None):
        assert content.startswith(b"<?xml")
        root = etree.fromstring(content)
        ministry.invoice_schema().assertValid(root)
        nip, kind, own_number, issued_on = (
            root.findtext(f".//{{*}}{name}") for name in ("NIP", "RodzajFaktury", "P_2", "P_1")
        )
        assert nip == self.nip
        assert offline or issued_on == str(timezone.localdate())
        for cited in (
            *root.iterfind(".//{*}NrKSeFFaKorygowanej"),
            *root.iterfind(".//{*}NrKSeFFaZaliczkowej"),
        ):
            assert cited.text in [one.number for one in self.filed.values()]
        answer = {
            "ordinalNumber": len(session.answers) + 1,
            "referenceNumber": self._reference(),
            "invoiceHash": sha(content),
            "invoicingDate": MOMENT,
        }
        if original := self.filed.get((nip, kind, own_number)):
            more = {
                "originalSessionReferenceNumber": original.session.reference,
                "originalKsefNumber": original.number,
            }
            answer["status"] = {"code": 440, "description": "Duplikat faktury", "extensions": more}
        elif self.verdicts.get(own_number):
            answer["status"] = {
                "code": self.verdicts[own_number].pop(0),
                "description": "Błąd",
                "details": ["Zły <nabywca>."],
            }
        else:
            number = f"{nip}-20260401-{next(self._serials):012X}-00"
            self.filed[nip, kind, own_number] = Filed(
                number, content, session, own_number, issued_on, offline, replaces
            )
            answer |= {
                "status": {"code": 200, "description": "Sukces"},
                "ksefNumber": number,
                "acquisitionDate": MOMENT,
            }
        session.answers.append(answer)

    def file_from_elsewhere(self, content):
        """As another program of the same company would, in a session that is still open."""
        session = Session(self._reference(), {})
        self.sessions[session.reference], self.nip = session, "9999999999"
        self.file(session, content, offline=True)

    def recall(self, reference, content):
        """Accepts a file in a closed session, which our token opened before this stand-in started."""
        session = Session(reference, {}, code=200, opened_by="token")
        self.sessions[reference], self.nip = session, "9999999999"
        self.file(session, content, offline=True)

    def _of(self, session):
        return [one for one in self.filed.values() if one.session is session]

    def status(self, request, reference):
        code = self.sessions[reference].code
        code = 150 if self.is_slow and code != 100 else code
        facts = {
            "status": {"code": code, "description": "Sesja"},
            "dateCreated": MOMENT,
            "dateUpdated": MOMENT,
        }
        page = {
            "referenceNumber": reference,
            "downloadUrl": f"https://{STORAGE}/upo",
            "downloadUrlExpirationDate": MOMENT,
        }
        return reply(200, facts | ({"upo": {"pages": [page]}} if code == 200 else {}))

    def invoices(self, request, reference):
        # In reverse, since their order is not promised.
        answers, first = (
            self.sessions[reference].answers[::-1],
            int(request.headers.get("x-continuation-token", 0)),
        )
        end = first + min(self.page_size, int(request.query["pageSize"]))
        return reply(
            200,
            {"invoices": answers[first:end], "continuationToken": str(end) if end < len(answers) else None},
        )

    def session_receipt(self, request, reference):
        return self._receipt(reference, self._of(self.sessions[reference]))

    def invoice_receipt(self, request, reference, number):
        return self._receipt(
            reference, [one for one in self._of(self.sessions[reference]) if one.number == number]
        )

    def _receipt(self, reference, filed):
        documents = "".join(
            f"<Dokument><NipSprzedawcy>{self.nip}</NipSprzedawcy><NumerKSeFDokumentu>{one.number}</NumerKSeFDokumentu>"
            f"<NumerFaktury>{one.own_number}</NumerFaktury>"
            f"<DataWystawieniaFaktury>{one.issued_on}</DataWystawieniaFaktury>"
            f"<DataPrzeslaniaDokumentu>{MOMENT}</DataPrzeslaniaDokumentu>"
            f"<DataNadaniaNumeruKSeF>{MOMENT}</DataNadaniaNumeruKSeF>"
            f"<SkrotDokumentu>{sha(one.content)}</SkrotDokumentu>"
            f"<TrybWysylki>{'Offline' if one.offline else 'Online'}</TrybWysylki></Dokument>"
            for one in filed
        )
        content = (
            '<Potwierdzenie xmlns="http://upo.schematy.mf.gov.pl/KSeF/v4-3">'
            "<NazwaPodmiotuPrzyjmujacego>Ministerstwo Finansów</NazwaPodmiotuPrzyjmujacego>"
            f"<NumerReferencyjnySesji>{reference}</NumerReferencyjnySesji>"
            f"<Uwierzytelnienie><IdKontekstu><Nip>{self.nip}</Nip></IdKontekstu>"
            f"<SkrotDokumentuUwierzytelniajacego>{sha(b'')}</SkrotDokumentuUwierzytelniajacego></Uwierzytelnienie>"
            "<NazwaStrukturyLogicznej>Schemat_FA(3)_v1-0E.xsd</NazwaStrukturyLogicznej>"
            f"<KodFormularza>FA (3)</KodFormularza>{documents}</Potwierdzenie>"
        ).encode()
        ministry.check_receipt(content)
        return Reply(200, content, "application/xml")
