"""An invoice as FA(3), and what KSeF would refuse in it. Start with `fa3`."""
