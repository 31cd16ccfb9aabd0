"""Tables that users bring: previewed, corrected, and then stored as what they describe."""
