from taryfikator.billing.documents.models import Basis, Document, Line, Settlement, StoredPdf
from taryfikator.billing.numbering.models import NumberSeries
from taryfikator.billing.runs.models import BillRun, Problem

__all__ = ["Basis", "BillRun", "Document", "Line", "NumberSeries", "Problem", "Settlement", "StoredPdf"]
