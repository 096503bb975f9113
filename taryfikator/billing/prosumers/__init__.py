"""A prosumer's account between invoices: its statement, hourly data and refunds. Start with `statement`."""
