from django.http import HttpRequest

from taryfikator.billing.documents.models import Settlement
from taryfikator.billing.prosumers.statement import prosumers
from taryfikator.customers.models import Customer
from taryfikator.office.sections import Section, section


@section(position=15, permission="billing.view_document")
def prosumer_section(request: HttpRequest, customer: Customer) -> Section | None:
    own = prosumers(customer.contracts.order_by("number"))
    if not own:
        return None
    billed = Settlement.objects.in_force().of_prosumers().filter(contract__in=own).order_by("start")
    last = {
        pk: (end, deposit, store)
        for pk, end, deposit, store in billed.values_list(
            "contract", "end", "results__deposit", "results__store"
        )
    }
    rows = [(contract, *last.get(contract.pk, (None, None, None))) for contract in own]
    return Section("office/customer/prosumers.html", {"rows": rows})
