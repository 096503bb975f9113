"""The calculation: frozen inputs in, lines out. No Django, no clock, no I/O. Start with `bill`."""
