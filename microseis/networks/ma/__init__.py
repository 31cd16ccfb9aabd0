"""The two networks of Ma et al. (2023): one finds events in images, and one picks each trace."""

from microseis.networks.ma.classifier import PUBLISHED_CLASSIFIER, Classifier, ClassifierConfig
from microseis.networks.ma.picker import PUBLISHED_PICKER, Picker, PickerConfig

__all__ = [
    "PUBLISHED_CLASSIFIER",
    "PUBLISHED_PICKER",
    "Classifier",
    "ClassifierConfig",
    "Picker",
    "PickerConfig",
]
