"""A regulator's remarks on a version, and its history. Start with `models`."""
