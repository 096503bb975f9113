"""A version in words, tables and charts, for the back office, the register and their files alike."""
