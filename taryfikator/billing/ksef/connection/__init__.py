"""Talking to KSeF's servers. Start with `gateway`."""
