"""Cutting supply off and restoring it. Start with `law`, then `manual_steps`."""
