"""The default model: a small 2-D U-Net that maps direct waves, P onsets and S onsets."""

from microseis.networks.unet.model import UNet

__all__ = ["UNet"]
