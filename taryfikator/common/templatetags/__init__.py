"""Template filters for numbers, money and messages. They are all in `spelling`."""
