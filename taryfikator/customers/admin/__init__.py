"""The back office's pages for this app's records. Start with `contracts`."""

from taryfikator.customers.admin import contracts, customers, declarations, meters, prices, prosumers

__all__ = ["contracts", "customers", "declarations", "meters", "prices", "prosumers"]
