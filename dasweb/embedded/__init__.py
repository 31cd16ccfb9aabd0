"""PostgreSQL and Valkey, run from the binaries that their Python packages carry."""
