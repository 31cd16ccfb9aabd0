"""Recordings: how they arrive, where they are stored, and their index."""
