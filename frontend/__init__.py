"""Templates, style sheets and ES modules. Nothing here is built or fetched."""
