from datetime import date, timedelta

from django.db.models import Count
from django.urls import reverse
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from taryfikator.common.admin.base import admin_url
from taryfikator.config.panels import Button, Entry, Panel, panel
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
    figures = sorted(StatutoryFigure.objects.all(), key=lambda figure: figure.valid_to or date.max)
    entries += [
        Entry(
            _("%(name)s: the next figure is due") % {"name": figure},
            date_format(figure.valid_to),
            admin_url(figure),
            figure.valid_to < today,
        )
        for figure in {figure.charge: figure for figure in figures}.values()
        if figure.valid_to and figure.valid_to <= today + NOTICE
    ]
    return Panel(_("Tariffs and figures"), entries) if entries else None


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
        Button(_("All versions"), reverse("admin:tariffs_tariffversion_changelist")),
        Button(_("Tariff register"), reverse("register:index")),
    ]
    text = "" if entries else _("No version awaits approval or publication.")
    return Panel(_("Tariffs under review"), entries, buttons, text)
