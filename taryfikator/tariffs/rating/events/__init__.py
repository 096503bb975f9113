"""What is charged or credited on one occasion, outside the periodic bill. Start with `base`."""
