"""`make faults`: a month's work under a worker that is killed again and again must leave the books as they would be."""
