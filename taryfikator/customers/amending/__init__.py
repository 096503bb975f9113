"""Changes to a running contract, within what its tariff allows. Start with `dated_terms`."""
