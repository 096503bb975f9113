"""A table of rates pasted from a spreadsheet or a PDF. Start with `reading`.

`layout` finds the rows and their groups, `labels` says what a row's words mean, and `forms` has the clerk confirm it.
"""
