"""A contract's recurring and one-off charges and rebates, which no tariff sets. Start with `models`."""
