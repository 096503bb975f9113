"""What a draft tariff would do to last year's revenue. Start with `tasks`."""
