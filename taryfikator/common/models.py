from taryfikator.common.acts.models import Act, ActPart
from taryfikator.common.api.models import ApiToken, KeptAnswer
from taryfikator.common.jobs.models import Job, JobChunk
from taryfikator.common.tables.models import TableUpload

__all__ = ["Act", "ActPart", "ApiToken", "Job", "JobChunk", "KeptAnswer", "TableUpload"]
