"""How long a clerk's save waits on SQLite, while `serve` imports a town and bills it."""
