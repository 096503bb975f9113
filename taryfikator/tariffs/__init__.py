"""Companies, tariff versions and statutory figures, and the calculation. Start with `rating`."""
