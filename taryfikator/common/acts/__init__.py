"""An import or a guided change is recorded as one act, to be undone as one. Start with `recording`."""
