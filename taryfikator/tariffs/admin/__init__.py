from taryfikator.tariffs.admin import companies, figures, versions

__all__ = ["companies", "figures", "versions"]
