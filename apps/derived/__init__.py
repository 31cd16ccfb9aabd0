"""Recordings made from a stage's own: denoised, below 1 Hz, or cut down to the events."""
