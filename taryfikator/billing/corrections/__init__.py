"""Noticing that an invoice's data changed, and drafting its correction. Start with `flagging`, then `drafting`."""
