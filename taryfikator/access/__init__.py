"""Who may log in and what they may do. Start with `roles`; `lockout` and `second_factor` guard the log-in."""
