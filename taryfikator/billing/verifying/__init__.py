"""The `verify` check of the books. Start with `tasks`."""
