"""Invoices, runs and payments under `/api/v1/`. Start with `invoices`."""
