"""Tariffs from the command line. See `commands`."""
