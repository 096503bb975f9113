from taryfikator.billing.reports.models import AccountingSettings
from taryfikator.demo.scenes import Stage

ORDER = 5


def before_history(stage: Stage) -> None:
    AccountingSettings.objects.create(company=stage.operator, tax_office="1471", receivables="201-{customer}")
