"""The back office's pages that gather several apps: home, search and a customer's page. Start with `panels`."""
