"""Dates and numbers by language, for Django's `FORMAT_MODULE_PATH`. See `pl`."""
