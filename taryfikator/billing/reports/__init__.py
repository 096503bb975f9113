"""The month's reports on sales, VAT and debts. Start with `admin`, which lists them."""
