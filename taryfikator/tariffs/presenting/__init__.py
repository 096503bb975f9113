"""A version in words, tables and charts, for the back office and the register alike. Start with `overview`."""
