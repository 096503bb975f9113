"""What every app uses, and nothing about electricity billing. Start with `messages`, `errors` and `periods`."""
