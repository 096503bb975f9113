"""What every app's API views share, which the settings make the defaults. Start with `views`."""
