"""A month that another system billed, priced here too and compared. Nothing is issued. Start with `running`."""
