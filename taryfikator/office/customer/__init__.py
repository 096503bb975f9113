"""The sections of a customer's page, which are found by themselves. Start with `contracts`."""
