"""Django's settings. Start with `base`; `installation` adds the data directory."""
