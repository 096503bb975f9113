"""What a customer may see of cases."""

from django.db.models import Exists, OuterRef, Q, QuerySet

from taryfikator.complaints.cases.models import Attachment, Case, Event, Letter, State
from taryfikator.customers.models import Customer


def only_told(cases: QuerySet[Case]) -> QuerySet[Case]:
    only_proposed = Q(state=State.PROPOSED, suspension__notice_sent_on=None, suspension__planned_for=None)
    told = Exists(Event.objects.filter(case=OuterRef("pk"), internal=False))
    return cases.filter(told).exclude(only_proposed)


def cases_told_to(customer: Customer) -> QuerySet[Case]:
    """The newest first."""
    return only_told(Case.objects.filter(customer=customer)).order_by("-pk")


def events_told_to(customer: Customer) -> QuerySet[Event]:
    return Event.objects.filter(case__in=cases_told_to(customer), internal=False)


def letters_to(customer: Customer) -> QuerySet[Letter]:
    return Letter.objects.filter(case__in=cases_told_to(customer), internal=False)


def attachments_shown_to(customer: Customer) -> QuerySet[Attachment]:
    return Attachment.objects.filter(case__in=cases_told_to(customer), internal=False)
