from taryfikator.common.features import load_features
from taryfikator.complaints.cases.complaint import Complaint

__all__ = ["Complaint"]

load_features("taryfikator.complaints", "models")
