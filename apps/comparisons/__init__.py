"""Two catalogs side by side, for a stage or a site. Nothing is stored: the URL says it all."""
