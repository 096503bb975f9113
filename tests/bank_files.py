"""Made-up files in the banks' formats."""

from taryfikator.common.tables.writing import Worksheet, write_workbook
from tests.paying import OWN_ACCOUNT

PAYERS, VIRTUAL = "61109010140000071219812874", "27114020040000300201355387"
HISTORY = f"""Bank Zmyślony S.A.
#Numer rachunku;'{OWN_ACCOUNT}'

#Data księgowania;#Tytuł;#Nadawca/Odbiorca;#Numer konta;#Kwota;
2025-08-12;Opłata;;;-3,00 PLN;
2025-08-11;Za prąd FV/2025/00017;Ewa Śląska;'{PAYERS}';1 200,50 PLN;
;;;#Saldo końcowe;1 197,50 PLN;
Dokument wygenerowany elektronicznie
"""


def sta(details, code="NTRFNONREF", end=":62F:C250811PLN12,50"):
    return (
        f":20:1\n:25:PL{OWN_ACCOUNT}\n:60F:C250810PLN0,00\n:61:2508110811C12,50{code}\n:86:{details}\n{end}\n"
    )


def transfer(amount, title, name="Ewa Śląska", account=PAYERS, side="Dbtr", reference=""):
    return (
        f'<TxDtls><Refs><AcctSvcrRef>{reference}</AcctSvcrRef></Refs><Amt Ccy="PLN">{amount}</Amt><RltdPties>'
        f"<{side}><Nm>{name}</Nm></{side}><{side}Acct><Id><IBAN>PL{account}</IBAN></Id></{side}Acct></RltdPties>"
        f"<RmtInf><Ustrd>{title}</Ustrd></RmtInf></TxDtls>"
    )


def entry(amount, transfers, sign="CRDT"):
    return (
        f'<Ntry><Amt Ccy="PLN">{amount}</Amt><CdtDbtInd>{sign}</CdtDbtInd><Sts>BOOK</Sts>'
        f"<BookgDt><DtTm>2025-08-11T09:00:00+02:00</DtTm></BookgDt><NtryDtls>{transfers}</NtryDtls></Ntry>"
    )


def camt(*parts, kind="054"):
    outer, inner = {"052": ("BkToCstmrAcctRpt", "Rpt"), "054": ("BkToCstmrDbtCdtNtfctn", "Ntfctn")}[kind]
    account = f"<Id>1</Id><Acct><Id><IBAN>PL{OWN_ACCOUNT}</IBAN></Id></Acct>"
    body = "".join(f"<{inner}>{account}{part}</{inner}>\n" for part in parts)
    return f'<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.{kind}.001.08"><{outer}>{body}</{outer}></Document>'


def elixir(grosze, title, to=OWN_ACCOUNT):
    parties = f'"PL{PAYERS}","{to}","Ewa Śląska|Polna 2||","|||"'
    return f'111,20250811,{grosze},10901014,99900000,{parties},0,0,"{title}|||","","",""\n'


def workbook(text):
    first, *rows = [line.split(";") for line in text.splitlines()]
    return write_workbook(Worksheet("Historia", first, rows))
