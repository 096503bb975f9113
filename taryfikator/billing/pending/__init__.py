"""Charges and credits that wait for a contract's next invoice. Start with `charges`."""
