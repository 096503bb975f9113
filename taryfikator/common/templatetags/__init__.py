"""Template filters for numbers, money and messages are in `spelling`, and the tag for icons in `icons`."""
