"""The back office's pages for tariffs. Start with `versions`."""

from taryfikator.tariffs.admin import companies, decisions, figures, versions

__all__ = ["companies", "decisions", "figures", "versions"]
