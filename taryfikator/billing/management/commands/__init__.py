"""Each module is a command of its name. Start with `bill`."""
