"""ISO 20022 statements, reports and notices (camt.053, 052 and 054), in any of their versions."""

import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from taryfikator.billing.bank.statements import Movement, Statement, compact_account, tidy
from taryfikator.common.numbers import GROSZ
from taryfikator.common.xml_files import bad_element, parse_xml

AMOUNT = re.compile(r"[0-9]{1,15}(\.[0-9]{0,2}0{0,3})?|\.[0-9]{1,2}")
AMOUNTS = ("Amt", "AmtDtls/TxAmt/Amt", "AmtDtls/InstdAmt/Amt")
STRUCTURED = ("RfrdDocInf/Nb", "CdtrRefInf/Ref", "AddtlRmtInf")
# A bank may give one transfer different references in each of these, so each counts as a format of its own.
SOURCES = {"Rpt": "camt.052", "Stmt": "camt.053", "Ntfctn": "camt.054"}


def read_camt(text: str) -> list[Statement]:
    statements: list[Statement] = []
    # Some banks give each entry a report of its own. Together they are one history, in which equal ones both count.
    histories: dict[tuple[str, str], Statement] = {}
    for element in parse_xml(text).iter(*SOURCES):
        one = _statement(element)
        first = histories.setdefault((one.account, one.currency), one) if one.opening is None else one
        if first is one:
            statements.append(one)
        else:
            first.movements.extend(one.movements)
    return statements


def _text(element: Any, *paths: str) -> str:
    return next(filter(None, (tidy(element.findtext(path) or "") for path in paths)), "")


def _amount(element: Any, usual_sign: str = "") -> Decimal:
    text, sign = _text(element, *AMOUNTS), _text(element, "CdtDbtInd") or usual_sign
    if not AMOUNT.fullmatch(text):
        raise bad_element(element, "Amt")
    if sign not in ("CRDT", "DBIT"):
        raise bad_element(element, "CdtDbtInd")
    amount = Decimal(text).quantize(GROSZ)
    return -amount if sign == "DBIT" else amount


def _day(element: Any, *names: str) -> date:
    try:
        paths = (f"{name}/{form}" for name in names for form in ("Dt", "DtTm"))
        return date.fromisoformat(_text(element, *paths)[:10])
    except ValueError:
        raise bad_element(element, names[0]) from None


def _account(element: Any, path: str) -> str:
    return compact_account(_text(element, f"{path}/Id/IBAN", f"{path}/Id/Othr/Id"))


def _statement(element: Any) -> Statement:
    balances = {_text(one, "Tp/CdOrPrtry/Cd"): one for one in element.findall("Bal")}
    opening, closing = balances.get("OPBD", balances.get("PRCD")), balances.get("CLBD")
    if not (account := _account(element, "Acct")):
        raise bad_element(element, "Acct")
    booked = [one for one in element.findall("Ntry") if _text(one, "Sts/Cd", "Sts") in ("BOOK", "")]
    movements = [movement for entry in booked for movement in _movements(entry)]
    currencies = {one.get("Ccy") for one in element.findall("*/Amt")} - {None}
    if len(currencies) > 1:
        raise bad_element(element, "Ccy")
    return Statement(
        account=account,
        number=_text(element, "LglSeqNb", "ElctrncSeqNb", "Id"),
        day=max((one.day for one in movements), default=date.min) if closing is None else _day(closing, "Dt"),
        # Each report during a day opens with the same balance, which says nothing of where its entries stand.
        opening=None if opening is None or closing is None else _amount(opening),
        closing=None if closing is None else _amount(closing),
        currency=_text(element, "Acct/Ccy") or next(iter(currencies), "PLN"),
        movements=movements,
        source=SOURCES[element.tag],
    )


def _transfers(entry: Any) -> list[tuple[Any, Decimal]]:
    """A batch booked as one entry is split into its transfers, if they add up to it."""
    amount, details = _amount(entry), entry.findall("NtryDtls/TxDtls")
    if len(details) == 1:
        return [(details[0], amount)]
    if details and all(AMOUNT.fullmatch(_text(one, *AMOUNTS)) for one in details):
        parts = [(one, _amount(one, _text(entry, "CdtDbtInd"))) for one in details]
        if sum(part for _, part in parts) == amount:
            return parts
    return [(entry, amount)]


def _title(details: Any) -> str:
    """The free text, and then what the structured references add to it."""
    title = tidy(" ".join(found.text or "" for found in details.findall("RmtInf/Ustrd")))
    references = (
        tidy(found.text or "")
        for block in details.findall("RmtInf/Strd")
        for path in STRUCTURED
        for found in block.findall(path)
    )
    return tidy(
        " ".join([title, *dict.fromkeys(one for one in references if f" {one} " not in f" {title} ")])
    )


def _movements(entry: Any) -> Iterator[Movement]:
    transfers, day = _transfers(entry), _day(entry, "BookgDt", "ValDt")
    for one, amount in transfers:
        side = "Dbtr" if amount > 0 else "Cdtr"
        yield Movement(
            day,
            amount,
            party=_text(one, f"RltdPties/{side}/Nm", f"RltdPties/{side}/Pty/Nm"),
            title=_title(one) or _text(one, "AddtlTxInf") or _text(entry, "AddtlNtryInf"),
            party_account=_account(one, f"RltdPties/{side}Acct"),
            paid_to=_account(one, "RltdPties/CdtrAcct") if amount > 0 else "",
            reference=_text(one, "Refs/AcctSvcrRef") or _text(entry, "AcctSvcrRef"),
            is_reversal=_text(entry, "RvslInd") in ("true", "1"),
        )
