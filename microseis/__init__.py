"""The science of dasweb: plain functions over arrays, with neither Django nor Celery."""

__version__ = "0.1.0"
