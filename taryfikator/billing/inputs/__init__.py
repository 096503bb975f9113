"""What a bill is made from: its days, terms and usage. Start with `preparer`."""
