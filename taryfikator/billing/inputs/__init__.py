"""What a bill is made from: its days, terms and usage. Start with `preparer`; `listing` names every table read."""
