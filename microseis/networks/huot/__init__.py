"""The modular VGG and ResNet classifiers of Huot et al. (2022). Only `config` spares torch."""
