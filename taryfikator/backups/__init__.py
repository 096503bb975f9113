"""One file that holds the database and its documents. Start with `making`, then `restoring`."""
