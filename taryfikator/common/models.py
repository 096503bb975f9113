from taryfikator.common.jobs.models import Job, JobChunk
from taryfikator.common.tables.models import TableUpload

__all__ = ["Job", "JobChunk", "TableUpload"]
