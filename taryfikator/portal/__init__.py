"""The customers' own pages. Start with `urls`, which lists their modules."""
