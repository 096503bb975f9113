from taryfikator.billing.documents.models import Basis, Document, Line, Settlement, StoredPdf
from taryfikator.billing.numbering.models import NumberSeries
from taryfikator.billing.runs.models import BillRun, Problem
from taryfikator.common.features import load_features

__all__ = ["Basis", "BillRun", "Document", "Line", "NumberSeries", "Problem", "Settlement", "StoredPdf"]

load_features("taryfikator.billing", "models")
