"""The use that a forecast invoice assumes. Start with `estimating`."""
