from taryfikator.customers.admin import contracts, customers, declarations, meters

__all__ = ["contracts", "customers", "declarations", "meters"]
