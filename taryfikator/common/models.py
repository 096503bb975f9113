from taryfikator.common.jobs.models import Job, JobChunk

__all__ = ["Job", "JobChunk"]
