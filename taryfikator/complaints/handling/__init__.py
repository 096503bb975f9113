"""A complaint from its receipt to the answer. Start with `answering`."""
