"""The f-k spectra of half-overlapping patches, and the way back, which is exact."""

import torch
from torch import Tensor
from torch.nn import functional

ROWS = 32
FREQUENCIES = 32  # of the longer patch, without the one at half the rate
_FAST_HZ = 700.0


def patch_columns(rate_hz: float) -> int:
    """About 64 ms at the usual working rates, so a bin means the same frequency at both."""
    return 2 * FREQUENCIES if rate_hz >= _FAST_HZ else FREQUENCIES


def padded(values: Tensor, columns: int) -> Tensor:
    """With zeros, until every sample lies in four patches."""
    down, across = ROWS // 2, columns // 2
    below, after = -values.shape[-2] % down + down, -values.shape[-1] % across + across
    return functional.pad(values, (across, after, down, below))


def to_spectra(values: Tensor, columns: int) -> Tensor:
    """From batch, rows and columns to batch, place, time, wavenumber and frequency."""
    patches = values.unfold(1, ROWS, ROWS // 2).unfold(2, columns, columns // 2)
    return torch.fft.rfft2(patches * _taper(columns, values))


def from_spectra(spectra: Tensor) -> Tensor:
    """The samples that lie in four of the patches."""
    patches = torch.fft.irfft2(spectra)
    patches = patches * _taper(patches.shape[-1], patches)
    early, late = patches.chunk(2, dim=4)
    upper, lower = (late[:, :, :-1] + early[:, :, 1:]).chunk(2, dim=3)
    return (lower[:, :-1] + upper[:, 1:]).transpose(2, 3).flatten(1, 2).flatten(2)


def power_of(spectra: Tensor) -> Tensor:
    kept = spectra[..., :-1]
    return torch.addcmul(kept.real.square(), kept.imag, kept.imag)


def _taper(columns: int, like: Tensor) -> Tensor:
    """Applied both ways, its squares sum to one."""
    down, across = (
        torch.sin(torch.pi / size * (torch.arange(size, device=like.device) + 0.5))
        for size in (ROWS, columns)
    )
    return torch.outer(down, across)
