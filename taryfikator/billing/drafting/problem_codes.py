"""A problem's code for programs. It stays what it always was, however finely the causes are told apart."""

from taryfikator.billing.drafting.models import Problem
from taryfikator.common.messages import Message

BROADER = {
    "baseline_kwh": "incomplete_usage",
    "faulty_meter": "missing_history",
    "installed_kw": "invalid_input",
    "missing_agreed_price": "missing_rate",
    "missing_price": "missing_rate",
    "missing_register": "incomplete_usage",
    "monthly_hours": "incomplete_usage",
    "night_hours": "invalid_input",
    "power_kw": "invalid_input",
    "quality_kwh": "incomplete_usage",
    "sub_meter": "bad_reading",
    "undated_tariffs": "invalid_input",
    "wrong_party": "invalid_input",
}


def broad_code(problem: Problem) -> str:
    """Where a rate's condition lacks a value, the code has always been that value's name."""
    first = problem.message
    while isinstance(first.values.get("0"), Message):
        first = first.values["0"]
    return (
        problem.code if first.values.get("code") == problem.code else BROADER.get(problem.code, problem.code)
    )
