"""The ministry's system of e-invoices. Start with `xml` for the file, or `queue` for sending it."""
