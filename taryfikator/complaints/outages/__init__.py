"""Outages, and the bonifications that they earn. Start with `recording`, then `assessing`."""
