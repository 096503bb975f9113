"""Credits for poor supply or service. Start with `granting`."""
