"""YOLOv3 as Stork et al. (2020) used it: it draws a box around each event in a grey image."""

from microseis.networks.yolo.model import PUBLISHED, Yolo, YoloConfig

__all__ = ["PUBLISHED", "Yolo", "YoloConfig"]
