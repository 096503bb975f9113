"""Template filters for documents."""
