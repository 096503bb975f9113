"""The one way for a draft to become a document: numbered, posted, enrolled and queued. Start with `documents`."""
