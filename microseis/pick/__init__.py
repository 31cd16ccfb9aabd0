"""From maps of probability to arrivals, from arrivals to events, and to picks on every row."""
