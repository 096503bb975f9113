"""The routes under /api/. Each app owns its views."""

from django.urls import include, path, re_path
from django.views.generic import TemplateView
from drf_spectacular.views import SpectacularJSONAPIView
from rest_framework.routers import SimpleRouter

from taryfikator.billing.api.invoices import Invoices
from taryfikator.billing.api.items import ContractItems, WrittenInvoices
from taryfikator.billing.api.payments import Balances, Payments
from taryfikator.billing.api.prosumers import Prosumers
from taryfikator.billing.api.runs import BillRuns
from taryfikator.common.api.errors import no_such_route
from taryfikator.complaints.api.cases import Cases
from taryfikator.customers.api.contracts import Contracts
from taryfikator.customers.api.customers import Customers, DeliveryPoints
from taryfikator.customers.api.meters import Meters
from taryfikator.customers.api.parties import Recipients, SubMeters
from taryfikator.customers.api.prices import AgreedPricesList, OfferPricesList, Offers
from taryfikator.customers.api.profiles import Profiles
from taryfikator.customers.api.prosumers import ProsumerOpenings
from taryfikator.customers.api.readings import Readings
from taryfikator.customers.api.terms import Terms
from taryfikator.tariffs.market.api import MarketPricesList, PriceSeriesList, PriceVersions
from taryfikator.tariffs.register.api import TariffVersions
from taryfikator.tariffs.register.quotes_api import Quotes

router = SimpleRouter()
router.register("tariffs", TariffVersions, basename="tariff")
router.register("customers", Customers, basename="customer")
router.register("delivery-points", DeliveryPoints, basename="delivery-point")
router.register("contracts", Contracts, basename="contract")
router.register("contract-terms", Terms, basename="contract-terms")
router.register("contract-items", ContractItems, basename="contract-item")
router.register("recipients", Recipients, basename="recipient")
router.register("sub-meters", SubMeters, basename="sub-meter")
router.register("prosumer-openings", ProsumerOpenings, basename="prosumer-opening")
router.register("prosumers", Prosumers, basename="prosumer")
router.register("agreed-prices", AgreedPricesList, basename="agreed-prices")
router.register("offers", Offers, basename="offer")
router.register("offer-prices", OfferPricesList, basename="offer-prices")
router.register("price-series", PriceSeriesList, basename="price-series")
router.register("market-prices", MarketPricesList, basename="market-prices")
router.register("price-versions", PriceVersions, basename="price-version")
router.register("meters", Meters, basename="meter")
router.register("readings", Readings, basename="reading")
router.register("profiles", Profiles, basename="profile")
router.register("bill-runs", BillRuns, basename="bill-run")
router.register("invoices", Invoices, basename="invoice")
router.register("written-invoices", WrittenInvoices, basename="written-invoice")
router.register("payments", Payments, basename="payment")
router.register("balances", Balances, basename="balance")
router.register("cases", Cases, basename="case")

app_name = "api"
urlpatterns = [
    path("", TemplateView.as_view(template_name="common/api/browser.html"), name="browser"),
    path("v1/schema/", SpectacularJSONAPIView.as_view(), name="schema"),
    path("v1/quotes/", Quotes.as_view(), name="quotes"),
    path("v1/", include(router.urls)),
    re_path("^v1/", no_such_route),
]
