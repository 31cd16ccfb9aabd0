"""The operator's client. It uses the public REST API alone, and imports no Django."""
