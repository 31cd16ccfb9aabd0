"""Decides which detections, on different fibers, are of the same event."""

from microseis.associate.joining import associate
from microseis.associate.settings import AssociateSettings

__all__ = ["AssociateSettings", "associate"]
