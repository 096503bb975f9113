"""How Polish dates are shown and typed. It is all in `formats`."""
