"""Who owes what: entries, the transfers behind them, and what settles what.

Start with `models`, then `allocating`.
"""
