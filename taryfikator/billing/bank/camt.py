"""ISO 20022 camt.053, in any of its versions."""

import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from lxml import etree

from taryfikator.billing.bank.statements import Movement, Statement, compact_account, tidy, unreadable
from taryfikator.common.messages import msg


def read_camt(text: str) -> list[Statement]:
    if "<!DOCTYPE" in text:
        raise unreadable(1, msg("A statement must not have a DOCTYPE."))
    parser = etree.XMLParser(
        encoding="utf-8", resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True
    )
    try:
        root = etree.fromstring(text.lstrip().encode(), parser)
    except etree.XMLSyntaxError as error:
        raise unreadable(error.lineno, msg("The XML is damaged: %(cause)s", cause=error.msg)) from None
    for element in root.iter():
        element.tag = str(element.tag).rpartition("}")[2]
    return [_statement(one) for one in root.iter("Stmt")]


def _text(element: Any, *paths: str) -> str:
    return next(filter(None, (tidy(element.findtext(path) or "") for path in paths)), "")


def _bad(element: Any, name: str) -> Exception:
    return unreadable(element.sourceline, msg("The element %(name)s is missing or wrong.", name=name))


def _amount(element: Any) -> Decimal:
    text, sign = _text(element, "Amt"), _text(element, "CdtDbtInd")
    if not re.fullmatch(r"[0-9]{1,15}(\.[0-9]{0,2}0{0,3})?|\.[0-9]{1,2}", text):
        raise _bad(element, "Amt")
    if sign not in ("CRDT", "DBIT"):
        raise _bad(element, "CdtDbtInd")
    amount = Decimal(text).quantize(Decimal("0.01"))
    return -amount if sign == "DBIT" else amount


def _day(element: Any, *names: str) -> date:
    try:
        paths = (f"{name}/{form}" for name in names for form in ("Dt", "DtTm"))
        return date.fromisoformat(_text(element, *paths)[:10])
    except ValueError:
        raise _bad(element, names[0]) from None


def _account(element: Any, path: str) -> str:
    return compact_account(_text(element, f"{path}/Id/IBAN", f"{path}/Id/Othr/Id"))


def _statement(element: Any) -> Statement:
    balances = {_text(one, "Tp/CdOrPrtry/Cd"): one for one in element.findall("Bal")}
    opening, closing = balances.get("OPBD", balances.get("PRCD")), balances.get("CLBD")
    if opening is None or closing is None:
        raise _bad(element, "Bal")
    if not (account := _account(element, "Acct")):
        raise _bad(element, "Acct")
    booked = [one for one in element.findall("Ntry") if _text(one, "Sts/Cd", "Sts") in ("BOOK", "")]
    return Statement(
        account=account,
        number=_text(element, "LglSeqNb", "ElctrncSeqNb", "Id"),
        day=_day(closing, "Dt"),
        opening=_amount(opening),
        closing=_amount(closing),
        currency=_text(element, "Acct/Ccy") or closing.find("Amt").get("Ccy", ""),
        movements=[movement for entry in booked for movement in _movements(entry)],
    )


def _movements(entry: Any) -> Iterator[Movement]:
    """A batch booked as one entry is split into its transfers, if they add up to it."""
    amount, day = _amount(entry), _day(entry, "BookgDt", "ValDt")
    details = entry.findall("NtryDtls/TxDtls")
    texts = [_text(one, "Amt", "AmtDtls/TxAmt/Amt") for one in details]
    parts = [Decimal(text) for text in texts if re.fullmatch(r"[0-9]{1,15}(\.[0-9]{1,2})?", text)]
    if len(details) < 2 or len(parts) != len(details) or sum(parts) != abs(amount):
        details, parts = details if len(details) == 1 else [entry], [amount]
    side = "Dbtr" if amount > 0 else "Cdtr"
    for one, part in zip(details, parts, strict=True):
        title = " ".join(found.text or "" for found in one.findall("RmtInf/Ustrd"))
        yield Movement(
            day,
            part.copy_sign(amount).quantize(amount),
            party=_text(one, f"RltdPties/{side}/Nm", f"RltdPties/{side}/Pty/Nm"),
            title=tidy(title) or _text(one, "RmtInf/Strd/CdtrRefInf/Ref") or _text(entry, "AddtlNtryInf"),
            party_account=_account(one, f"RltdPties/{side}Acct"),
            paid_to=_account(one, "RltdPties/CdtrAcct") if amount > 0 else "",
            reference=_text(one, "Refs/AcctSvcrRef") or _text(entry, "AcctSvcrRef"),
            is_reversal=_text(entry, "RvslInd") in ("true", "1"),
        )
