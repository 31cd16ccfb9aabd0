"""Catalogs as files. Every writer takes the events, a `CatalogInfo` and a binary stream."""

from microseis.export.formats import FORMATS, Format
from microseis.export.geographic import Geographic, to_geographic
from microseis.export.info import CatalogInfo

__all__ = ["FORMATS", "CatalogInfo", "Format", "Geographic", "to_geographic"]
