"""Sums by tariff group, which a regulator may see. Start with `sums`."""
