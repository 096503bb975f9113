"""Cases that customers open themselves. It is all in `requests`."""
