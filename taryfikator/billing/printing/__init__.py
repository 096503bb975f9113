"""A document as people see it, on a page or as a PDF. Start with `layout`."""
