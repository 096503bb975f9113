"""The public register of tariffs, its calculator and its API. Start with `views`."""
