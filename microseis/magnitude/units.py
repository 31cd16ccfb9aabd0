"""Which units are a strain rate, and how large."""

import re

_PREFIXES = {"": 1.0, "m": 1e-3, "u": 1e-6, "n": 1e-9, "p": 1e-12}
_WORDS = {
    "[µμ]|micro": "u",
    "milli": "m",
    "nano": "n",
    "pico": "p",
    "[εϵ]": "strain",
    "per": "/",
    "sec(ond)?": "s",
    r"[\s()\[\]_]": "",
    r"[*·.]?s(\^|\*\*)?-1$": "/s",
}
_STRAIN_RATE = re.compile(r"(?:([munp]?)(?:strain|m/m)|1?)/s|([munp]?)m/s/m")


def strain_rate_per_unit(units: str | None) -> float | None:
    """Strain a second for a sample of 1. None for phase, counts and anything uncertain."""
    text = (units or "").lower()
    for word, short in _WORDS.items():
        text = re.sub(word, short, text)
    match = _STRAIN_RATE.fullmatch(text)
    return _PREFIXES["".join(match.groups(""))] if match else None
