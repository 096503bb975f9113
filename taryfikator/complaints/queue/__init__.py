"""The list of all cases, and the job that watches their deadlines. Start with `admin`."""
