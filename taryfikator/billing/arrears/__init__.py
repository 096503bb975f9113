"""Overdue debts: reminders, demands and interest notes. Start with `letters` or `interest`."""
