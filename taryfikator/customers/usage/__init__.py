"""From stored meter data to the usage that rating takes. Start with `gathering`."""
