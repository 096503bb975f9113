"""The list of documents and a document's page, with every action on it. It is all in `admin`."""
