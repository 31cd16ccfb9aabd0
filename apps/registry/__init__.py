"""Trained models as immutable versions, and each site's default."""
