"""Readings that customers send through the portal. It is all in `readings`."""
