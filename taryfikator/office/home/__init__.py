"""The panels of the home page, which are found by themselves. Start with `billing`."""
