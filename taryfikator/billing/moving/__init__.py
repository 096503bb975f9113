"""One customer leaves a delivery point, and the next moves in. Start with `handover`."""
