"""Inspections, and the charge for illegal consumption. Start with `charging`."""
