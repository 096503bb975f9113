"""Customers' logins to the portal, and the guard on its pages. Start with `routing`."""
