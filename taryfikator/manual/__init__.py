"""The pages of `docs/`, shown in the browser, and the links to them from screens."""
