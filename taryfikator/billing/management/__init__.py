"""Billing from the command line. See `commands`."""
