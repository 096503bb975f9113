"""Bank statements, and whose payment each transfer is. Start with `reading`, then `matching`."""
