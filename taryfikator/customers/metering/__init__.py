"""Taking in readings and profiles, and doubting the odd ones. Start with `readings`."""
