"""Exporting and erasing what is kept about one person. Start with `exporting` or `anonymising`."""
