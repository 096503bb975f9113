"""Getting documents and letters to customers, by e-mail or post. Start with `tasks`."""
