"""Event catalogs and their downloads."""
