"""Running an installation from the command line. See `commands`."""
