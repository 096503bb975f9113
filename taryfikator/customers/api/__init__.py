"""Customers, contracts and meter data under `/api/v1/`. Start with `access`."""
