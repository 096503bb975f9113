"""Invoices that a clerk writes line by line, and corrections of another system's. Start with `writing`."""
