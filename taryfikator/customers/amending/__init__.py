"""Changes to a running contract, within what its tariff allows."""
