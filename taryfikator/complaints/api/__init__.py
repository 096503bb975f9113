"""Cases under `/api/v1/`. It is all in `cases`."""
