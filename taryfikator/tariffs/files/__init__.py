"""Tariffs as YAML and XLSX. Start with `tariff_file`."""
