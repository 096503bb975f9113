"""Keeping the statutory figures up to date. Start with `needs`, which says what a year lacks."""
