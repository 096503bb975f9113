"""Adding a customer with a delivery point, a contract, a meter and its first reading. Start with `saving`."""
