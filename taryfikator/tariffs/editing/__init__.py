"""A version from its draft to publication. Start with `workflow`."""
