"""Importing and exporting spreadsheets. Start with `sheets`; `grid` reads the files."""
