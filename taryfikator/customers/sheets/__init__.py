"""Customers, contracts and readings as spreadsheets. Start with `customers`, the simplest."""
