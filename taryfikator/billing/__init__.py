"""From contracts to documents, and from documents to money.

Start with `documents.models`; docs/architecture.md orders the rooms.
"""
