"""Importing a module registers its kinds of job, in the web server and the workers alike."""

from taryfikator.billing.runs import jobs as runs

__all__ = ["runs"]
