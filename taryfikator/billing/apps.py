from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class BillingApp(AppConfig):
    name = "taryfikator.billing"
    verbose_name = _("Billing")

    def ready(self) -> None:
        from taryfikator.billing.inputs.frozen import refuse_frozen_edits
        from taryfikator.customers.models import Contract

        Contract.edit_checks = [refuse_frozen_edits]
