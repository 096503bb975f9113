from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.db.models import F, Model, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from taryfikator.common.admin.base import ReadOnlyAdmin, admin_url
from taryfikator.common.admin.columns import Tone, state_column
from taryfikator.common.admin.menu import Section
from taryfikator.common.admin.pages import download, page
from taryfikator.common.admin.writing import written
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message
from taryfikator.common.translation import show
from taryfikator.complaints.bonifications import desk as bonifications
from taryfikator.complaints.cases.letters import letter_filename, letter_pdf
from taryfikator.complaints.cases.models import Attachment, Case, Event, Letter
from taryfikator.complaints.cases.steps import Desk, GroundsForm, Step, StepForm, text_field
from taryfikator.complaints.cases.work import add_note, assign, attach, turn_attachment
from taryfikator.complaints.handling import desk as handling
from taryfikator.complaints.illegal import desk as illegal
from taryfikator.complaints.queue.taking_back import step_to_take_back, take_back
from taryfikator.complaints.queue.tasks import review_case
from taryfikator.complaints.suspensions import desk as suspensions
from taryfikator.tariffs.catalogue import StoredCatalogue

FORM = ["GET", "POST"]
DESKS: dict[str, Desk] = {
    Case.Kind.COMPLAINT: handling.DESK,
    Case.Kind.BONIFICATION: bonifications.DESK,
    Case.Kind.SUSPENSION: suspensions.DESK,
    Case.Kind.INSPECTION: illegal.DESK,
}


class NoteForm(StepForm):
    text = text_field(_("Note"))


class AttachmentForm(StepForm):
    file = forms.FileField(
        label=_("File"), help_text=_("PDF, a photograph, a document or a table, up to 10 MB.")
    )
    internal = forms.BooleanField(label=_("Hide it from the customer"), required=False, initial=True)


class OwnerForm(StepForm):
    owner = forms.ModelChoiceField(User.objects.filter(is_staff=True, is_active=True), label=_("Handled by"))


def _way_back(case: Case, event: Event) -> Step:
    taken = DESKS[case.kind].steps[event.step]
    about = _(
        "The case will stand as it did before this step, and its deadlines will run as if it had not been taken. "
        "What the step charged is corrected, and its letters are withdrawn by new ones."
    )
    label = _("Take back “%(step)s”") % {"step": taken.label}
    return Step(label, partial(take_back, event_id=event.pk), GroundsForm, about, taken.permission)


AT_ANY_TIME = {
    "note": Step(_("Add a note"), add_note, NoteForm, _("The customer does not see notes.")),
    "attach": Step(_("Attach a file"), attach, AttachmentForm),
    "assign": Step(_("Hand over"), assign, OwnerForm),
}


class Shown(admin.SimpleListFilter):
    title, parameter_name = _("cases"), "show"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [
            ("mine", _("Mine")),
            ("overdue", _("Past their deadline")),
            ("closed", _("Closed")),
            ("all", _("All")),
        ]

    def choices(self, changelist: Any) -> Iterator[Any]:
        default, *others = super().choices(changelist)
        yield {**default, "display": _("Open cases")}
        yield from others

    def queryset(self, request: HttpRequest, queryset: QuerySet[Case]) -> QuerySet[Case]:
        if self.value() == "all" or (self.value() is None and request.GET.get("q")):
            return queryset
        queryset = queryset.filter(closed_on__isnull=self.value() != "closed")
        narrower: dict[Any, Any] = {
            "mine": {"owner": request.user},
            "overdue": {"due_on__lt": timezone.localdate()},
        }
        return queryset.filter(**narrower.get(self.value(), {}))


def _case_state(case: Case) -> tuple[object, Tone]:
    if case.closed_on:
        return case.get_state_display(), "quiet"
    is_late = case.due_on and case.due_on < timezone.localdate()
    return case.get_state_display(), "urgent" if is_late else "busy"


@admin.register(Case)
class CaseAdmin(ReadOnlyAdmin):
    menu = (Section.CASES, 10)
    list_display = (
        "title",
        "deadline",
        "task",
        "customer",
        state_column(_("state"), _case_state, "state"),
        "owner",
    )
    list_filter = (Shown, "kind")
    list_select_related = ("customer", "owner")
    ordering = (F("due_on").asc(nulls_last=True), "-pk")
    search_fields = ("customer__search_text", "contract__search_text")
    detail_template = "complaints/case.html"
    change_list_template = "complaints/queue.html"
    date_filter = "opened_on"
    empty_text = _("No case is open.")

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        kinds = DESKS.items() if request.user.has_perm("complaints.add_case") else ()
        openings = [(desk.opening.label, self.url("open", kind)) for kind, desk in kinds]
        return super().changelist_view(request, {"openings": openings})

    @admin.display(description=_("case"), ordering="pk")
    def title(self, case: Case) -> str:
        return str(case)

    @admin.display(description=_("deadline"), ordering="due_on")
    def deadline(self, case: Case) -> str:
        if case.due_on and case.due_on < timezone.localdate():
            return format_html('<strong class="error-text">{}</strong>', date_format(case.due_on))
        return date_format(case.due_on) if case.due_on else "–"

    @admin.display(description=_("to do"))
    def task(self, case: Case) -> str:
        return show(text) if (text := case.problem or case.due_task) else ""

    def detail_context(self, request: HttpRequest, row: Case) -> dict[str, Any]:
        case, desk, today = row.specific, DESKS[row.kind], timezone.localdate()
        allowed = {name: desk.steps[name] for name in case.steps()}
        blocked = {name: step.obstacles(case, today) for name, step in allowed.items() if step.obstacles}

        def offered(steps: dict[str, Step]) -> list[tuple[Any, str]]:
            return [
                (step.label, self.url("step", row.pk, name))
                for name, step in steps.items()
                if request.user.has_perm(step.permission) and not blocked.get(name)
            ]

        extras = offered(AT_ANY_TIME)
        if (last := step_to_take_back(case)) and request.user.has_perm(
            (back := _way_back(case, last)).permission
        ):
            extras.insert(0, (back.label, self.url("back", row.pk, last.pk)))
        return {
            "today": today,
            "facts": [
                (name, show(value) if isinstance(value, Message) else value)
                for name, value in desk.facts(case)
                if value
            ],
            "steps": offered(allowed),
            "blocked": [(allowed[name].label, reasons) for name, reasons in blocked.items() if reasons],
            "extras": extras,
            "lines": desk.lines(case) if desk.lines else [],
            "events": row.events.select_related("user").order_by("-pk"),
        }

    @page("new/<slug:kind>/", permission="complaints.add_case", methods=FORM)
    def open(self, request: HttpRequest, kind: str) -> HttpResponse:
        if kind not in DESKS:
            raise Http404
        return self._take(request, DESKS[kind].opening, None)

    @page("<int:pk>/step/<slug:name>/", permission="complaints.change_case", methods=FORM)
    def step(self, request: HttpRequest, pk: int, name: str) -> HttpResponse:
        case = get_object_or_404(Case, pk=pk).specific
        step = AT_ANY_TIME.get(name) or DESKS[case.kind].steps.get(name)
        if step is None:
            raise Http404
        if not request.user.has_perm(step.permission):
            raise PermissionDenied
        if name not in (*AT_ANY_TIME, *case.steps()):
            messages.error(request, _("The case has moved on, and this step is not possible now."))
            return redirect(self.url("change", pk))
        return self._take(request, step, case)

    @page("<int:pk>/back/<int:event_id>/", permission="complaints.change_case", methods=FORM)
    def back(self, request: HttpRequest, pk: int, event_id: int) -> HttpResponse:
        case = get_object_or_404(Case, pk=pk).specific
        event = step_to_take_back(case)
        if event is None or event.pk != event_id:
            messages.error(request, _("The case has moved on, and this step is not possible now."))
            return redirect(self.url("change", pk))
        step = _way_back(case, event)
        if not request.user.has_perm(step.permission):
            raise PermissionDenied
        return self._take(request, step, case)

    @page("attachment/<int:pk>/turn/", permission="complaints.change_case", methods=["POST"])
    def turn(self, request: HttpRequest, pk: int) -> HttpResponse:
        one = get_object_or_404(Attachment, pk=pk)
        turn_attachment(case=one.case, attachment=one, today=timezone.localdate(), user=request.user)
        return redirect(self.url("change", one.case_id))

    def _take(self, request: HttpRequest, step: Step, case: Case | None) -> HttpResponse:
        given = (request.POST, request.FILES) if request.method == "POST" else ()
        form = step.form(case, *given, initial=request.GET.dict())
        if done := written(form, step.take, user=request.user, **{"case": case} if case else {}):
            case = case or done.result
            with suppress(Refusal):
                review_case(Case.objects.get(pk=case.pk), timezone.localdate(), StoredCatalogue())
            is_elsewhere = isinstance(done.result, Model) and self.admin_site.is_registered(type(done.result))
            return redirect(admin_url(done.result) if is_elsewhere else self.url("change", case.pk))
        title = f"{step.label} · {case}" if case else step.label
        return self.render_form(
            request, form, title, submit=step.label if case else _("Save"), help_text=step.about
        )

    @page("letter/<int:pk>/", permission="complaints.view_case")
    def letter(self, request: HttpRequest, pk: int) -> HttpResponse:
        letter = get_object_or_404(Letter, pk=pk)
        return download(letter_pdf(letter), letter_filename(letter), "application/pdf")

    @page("attachment/<int:pk>/", permission="complaints.view_case")
    def attachment(self, request: HttpRequest, pk: int) -> HttpResponse:
        attachment = get_object_or_404(Attachment, pk=pk)
        with attachment.file.open("rb") as file:
            return download(file.read(), attachment.name, "application/octet-stream")
