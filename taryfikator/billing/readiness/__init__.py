"""What billing would refuse, found before a run and filled in at one place. Start with `rehearsal`."""
