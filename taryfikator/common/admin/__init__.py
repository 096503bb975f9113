"""What every app's admin pages share. Start with `base` and `pages`."""
