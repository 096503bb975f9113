"""Long work in chunks that survive a crash, and scheduled work. Start with `kinds`, then `running`."""
