"""Template filters for a bill's lines. They are all in `lines`."""
