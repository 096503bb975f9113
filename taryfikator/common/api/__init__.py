"""What every app's API views share. `REST_FRAMEWORK` in the settings makes these the defaults."""
