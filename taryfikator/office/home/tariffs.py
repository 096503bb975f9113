from datetime import timedelta

from django.db.models import Count
from django.urls import reverse
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from taryfikator.common.admin.base import admin_url
from taryfikator.common.translation import show
from taryfikator.customers.yearly_needs import sellers_duties, standings_of
from taryfikator.office.panels import Button, Entry, Panel, panel
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.models import StatutoryFigure, TariffVersion

NOTICE = timedelta(days=60)


@panel(position=40, permission="tariffs.change_tariffversion")
def tariffs_panel() -> Panel | None:
    if not StatutoryFigure.objects.exists():
        load = Button(
            _("Load the bundled tariffs and figures"), reverse("admin:tariffs_tariffversion_load"), post={}
        )
        return Panel(_("Tariffs and figures"), buttons=[load])
    today = timezone.localdate()
    published = TariffVersion.objects.filter(status="published").order_by("valid_from")
    latest = {version.tariff_id: version for version in published}
    entries = [
        Entry(
            _("%(name)s ends with no successor") % {"name": version},
            date_format(end),
            admin_url(version),
            True,
        )
        for version in latest.values()
        if (end := version.approved_until) and abs(end - today) <= NOTICE
    ]
    return Panel(_("Tariffs and figures"), entries) if entries else None


@panel(position=15, permission="tariffs.view_statutoryfigure")
def figures_panel() -> Panel | None:
    """The old year stays in sight while its last months are being billed."""
    if not StatutoryFigure.objects.exists():
        return None
    today, catalogue, entries = timezone.localdate(), StoredCatalogue(), []
    later: dict[str, Entry] = {}
    for year in sorted({(today + shift).year for shift in (-NOTICE, NOTICE)}):
        url = reverse("admin:figures_of_year", args=[year])
        lacking = [
            (show(one.need.name), one.need.expected_by)
            for one in standings_of(year, catalogue)
            if one.is_lacking
        ]
        for company, mix, due_on in sellers_duties(year, catalogue) if year >= today.year else ():
            if not (mix and company.information_place):
                lacking.append((f"{capfirst(_('fuel mix'))} – {company}", due_on))
        if due := sum(day <= today for _name, day in lacking):
            entries.append(Entry(_("Missing figures for %(year)s") % {"year": year}, due, url, urgent=True))
        for name, day in lacking:
            if today < day <= today + NOTICE:
                later.setdefault(name, Entry(name, date_format(day), url))
    entries += later.values()
    return Panel(_("The year's figures"), entries) if entries else None


@panel(position=41, permission="tariffs.view_tariffversion")
def review_panel() -> Panel | None:
    waiting = (
        TariffVersion.objects.filter(status__in=["submitted", "approved"])
        .exclude(submitted_by=None)
        .annotate(remark_count=Count("remarks"))
    )
    entries = [
        Entry(
            f"{version.name}: {version.get_status_display()}",
            _("remarks: %(count)s") % {"count": version.remark_count},
            admin_url(version),
        )
        for version in waiting
    ]
    buttons = [
        Button(
            _("A new tariff"),
            reverse("admin:tariffs_tariffversion_new"),
            permission="tariffs.add_tariffversion",
        ),
        Button(_("All versions"), reverse("admin:tariffs_tariffversion_changelist")),
        Button(_("Tariff register"), reverse("register:index")),
    ]
    text = "" if entries else _("No version awaits approval or publication.")
    return Panel(_("Tariffs under review"), entries, buttons, text)
