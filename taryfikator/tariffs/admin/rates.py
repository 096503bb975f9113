from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from taryfikator.common.admin.forms import refusals_on
from taryfikator.common.admin.pages import page
from taryfikator.common.admin.two_editors import editing
from taryfikator.tariffs.admin.access import CHANGE, FORM, VersionPages
from taryfikator.tariffs.definitions import definition_of
from taryfikator.tariffs.editing.grid import RateGrid
from taryfikator.tariffs.models import TariffVersion
from taryfikator.tariffs.pasting.forms import PastedGrid, PasteForm
from taryfikator.tariffs.pasting.storing import store_pasted


class RatePages(VersionPages):
    """A draft's rates, typed or pasted."""

    @page("<int:pk>/rates/", permission=CHANGE, methods=FORM)
    @editing(TariffVersion)
    def rates(self, request: HttpRequest, pk: int) -> HttpResponse:
        version = self.version(request, pk)
        grid = RateGrid(version, request.POST or None)
        if grid.is_valid():
            grid.save()
            messages.success(request, _("The rates are saved."))
            return redirect(self.url("change", pk))
        return self.render(request, "tariffs/grid.html", version.name, original=version, grid=grid)

    @page("<int:pk>/rates/paste/", permission=CHANGE, methods=FORM)
    def paste(self, request: HttpRequest, pk: int) -> HttpResponse:
        """The text comes back with the confirmed grid, and is read again, so nothing is kept in between."""
        version = self.version(request, pk)
        if version.status != TariffVersion.Status.DRAFT:
            messages.error(request, _("The version's status does not allow this."))
            return redirect(self.url("change", pk))
        paste, grid = PasteForm(definition_of(version), request.POST or None), None
        if paste.is_valid():
            grid = PastedGrid(paste.reading, request.POST if "confirmed" in request.POST else None)
            if grid.is_valid():
                with refusals_on(grid):
                    store_pasted(version_id=pk, rates=grid.rates)
                    messages.success(request, _("Rates stored: %(count)s.") % {"count": len(grid.rates)})
                    is_whole = not self.version(request, pk).rates.filter(value=None).exists()
                    return redirect(self.url("change" if is_whole else "rates", pk))
        title = _("Check what was read") if grid else _("Paste the table of rates")
        return self.render(request, "tariffs/paste.html", title, original=version, paste=paste, grid=grid)
