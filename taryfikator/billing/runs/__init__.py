"""A bill run as a clerk drives it: draft, review, issue or discard. Start with `tasks`."""
