"""The usual groups and rules, from which a new tariff starts with only its prices to type. Start with `building`."""
