"""Selling energy for a prepaid meter. Start with `purchases`."""
