"""How operators head their own columns, and what the cells look like. These only preselect the clerk's answers."""

from typing import Any

Clues = dict[str, Any]

POINT_CLUES: Clues = {
    "clues": ["PPE", "punkt poboru", "punkt odbioru", "kod punktu", "numer punktu", "FPP", "metering point"],
    "false_clues": ["adres", "nazwa", "opis"],
    "looks_like": r"590[0-9 ]{15,20}|PL[A-Z0-9_]{12,}",
}
METER_CLUES: Clues = {
    "clues": ["numer fabryczny", "numer seryjny", "licznik", "meter", "układ pomiarowy"],
    "false_clues": ["stan", "odczyt", "wskazanie", "typ", "mnożna", "fazy", "data", "reading"],
}
ADDRESS_CLUES: dict[str, Clues] = {
    "street": {"clues": ["ulica", "adres"], "false_clues": ["email", "korespondencyjny", "korespondencji"]},
    "postcode": {"clues": ["kod pocztowy"], "looks_like": "[0-9]{2}-[0-9]{3}"},
    "city": {"clues": ["miejscowość", "miasto", "poczta"], "false_clues": ["kod"]},
}
PARTIES = ("odbiorca", "klient", "kontrahent", "najemca", "nabywca", "płatnik", "abonent", "lokator")
CUSTOMER_CLUES: dict[str, Clues] = ADDRESS_CLUES | {
    "number": {
        "clues": [
            *(f"{word} {party}" for word in ("numer", "kod", "id", "symbol", "konto") for party in PARTIES),
            *("numer ewidencyjny", "numer kartoteki", "kartoteka", "indeks", "identyfikator"),
        ],
        "false_clues": ["telefon", "licznik", "umowa", "lokal", "PPE", "dom", "bankowy", "nazwa", "NIP"],
        "unlike": r".* .*[a-z].*",
    },
    "name": {
        "clues": [
            *PARTIES,
            *(f"nazwa {party}" for party in PARTIES),
            "nazwisko",
            "firma",
            "customer",
            "tenant",
        ],
        "false_clues": ["numer", "kod", "adres", "id", "NIP", "ulica", "lokal", "punkt"],
        "unlike": r"\S*[0-9]\S*",
    },
    "nip": {"clues": ["NIP"]},
    "pesel": {"clues": ["PESEL"]},
    "email": {"clues": ["email"], "looks_like": r"\S+@\S+"},
    "phone": {"clues": ["tel", "telefon", "komórka"]},
}
CONTRACT_CLUES: dict[str, Clues] = {
    "number": {
        "clues": ["umowa", "sygnatura", "kontrakt"],
        "false_clues": ["moc", "data", "od", "do", "rodzaj"],
    },
    "start": {
        "clues": ["umowa od", "od kiedy", "obowiązuje od", "data umowy", "od dnia", "data początku", "start"],
        "false_clues": ["do"],
    },
    "end": {"clues": ["umowa do", "do kiedy", "obowiązuje do", "do dnia", "koniec", "zakończenie"]},
    "signed_on": {"clues": ["data zawarcia", "data podpisania"]},
    "billing_start": {"often_fixed": True},
    "previous_annual_kwh": {"clues": ["zużycie roczne", "zużycie rok", "annual use"]},
    "payment_days": {"clues": ["termin płatności"]},
    "group": {"clues": ["grupa", "taryfa"], "looks_like": r"(?i)[ABCG][1-4][1-4][a-z]{0,4}|R"},
    "power_kw": {"clues": ["moc", "power"], "false_clues": ["przyłączeniowa", "zainstalowana", "maksymalna"]},
    "phases": {"clues": ["fazy", "faz", "fazowy", "fazowość"], "often_fixed": True},
    "fuse_a": {"clues": ["zabezpieczenie", "bezpiecznik"]},
    "cycle": {"clues": ["cykl", "okres rozliczeniowy", "rozliczenie"], "often_fixed": True},
    "multiplier": {"clues": ["mnożna", "mnożnik", "przekładnia"]},
    "name": {"clues": ["lokal", "obiekt", "nazwa punktu", "opis"], "false_clues": ["adres"]},
    "reactive": {"clues": ["bierna"]},
    "capacity_class": {"clues": ["klasa mocowa"], "looks_like": "(?i)K[1-4]"},
    "connection_power_kw": {"clues": ["moc przyłączeniowa"]},
}
