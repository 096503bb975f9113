"""Customers, delivery points, contracts and meters, and the usage gathered from them. Start with `models`."""
