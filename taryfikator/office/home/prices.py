from django.conf import settings
from django.utils.translation import gettext as _

from taryfikator.common.admin.base import admin_url
from taryfikator.common.translation import show
from taryfikator.office.panels import Entry, Panel, panel
from taryfikator.tariffs.market.models import MarketSeries
from taryfikator.tariffs.rating.vocabulary import RCE


@panel(position=47, permission="tariffs.view_marketseries")
def fetching_panel() -> Panel | None:
    series = MarketSeries.objects.filter(code=RCE).first() if settings.FETCH_RCE else None
    if not (series and series.fetch_error):
        return None
    return Panel(_("Market prices"), [Entry(show(series.fetch_error), url=admin_url(series), urgent=True)])
