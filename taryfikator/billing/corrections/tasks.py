from taryfikator.billing.corrections.flagging import flag_changed_invoices
from taryfikator.common.jobs.schedule import periodic

periodic("billing.flag_changed_invoices", 60)(flag_changed_invoices)
