"""A bill run's record, and the drafts of the periods that are due. Start with `invoices`."""
