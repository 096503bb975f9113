from taryfikator.billing.documents.models import Basis, Document, Line, Settlement
from taryfikator.billing.documents.pending_charges import PendingCharge
from taryfikator.billing.documents.series import NumberSeries
from taryfikator.billing.documents.stored_pdfs import StoredPdf
from taryfikator.billing.drafting.models import BillRun, Problem
from taryfikator.billing.ledger.kept_accounts import KeptAccount
from taryfikator.billing.ledger.transfers import BankTransfer
from taryfikator.common.features import load_features

__all__ = [
    "BankTransfer",
    "Basis",
    "BillRun",
    "Document",
    "KeptAccount",
    "Line",
    "NumberSeries",
    "PendingCharge",
    "Problem",
    "Settlement",
    "StoredPdf",
]

load_features("taryfikator.billing", "models")
