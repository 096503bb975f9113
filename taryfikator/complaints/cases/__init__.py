"""What every case has: its state, deadline, trail and letters. Start with `models`, then `work`."""
