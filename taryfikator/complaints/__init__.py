"""Cases: complaints, outages, bonifications, suspensions and illegal consumption. Start with `cases`."""
