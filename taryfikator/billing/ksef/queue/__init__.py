"""Which invoices wait for KSeF, and what became of them. Start with `enrolment`, then `exchange`."""
