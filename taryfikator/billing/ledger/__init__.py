"""Who owes what: entries, the transfers behind them, and what settles what.

Start with `models`, then `working`, which decides what settles what, and `allocating`, which stores it.
"""
