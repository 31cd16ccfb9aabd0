"""What vendors say only in SEG-Y's free text."""

import re

from microseis.read.formats.values import FOOT_M
from microseis.read.stamps import times_in_text
from microseis.times import NS_PER_S

_LENGTH = r"[ _]*(?:[(\[](M|FT)[)\]])?[ :=]*(\d+(?:\.\d+)?) *(?:(M|FT|FEET|CM|MET)(?![S/]))?"
_METRES_PER = {"M": 1.0, "MET": 1.0, "CM": 0.01, "FT": FOOT_M, "FEET": FOOT_M}
_SPACING = r"(?:(?:CHANNEL|TRACE|RECEIVER|SPATIAL)[ _]*(?:SPACING|SAMPLING(?: INTERVAL)?)|\bDX)"
_START = re.compile(r"TIME ?STAMP|FIRST SAMPLE|START|\bT0\b|UTC TIME")
_NOT_START = re.compile(r"CREAT|GENERAT|EXPORT|CONVERT|PROCESS|LAST|\bEND\b|\bJOB|SURVEY|STAGE")


def gauge_length_m(text: str) -> float | None:
    return _length_m(r"(?:GAUGE(?:[ _]*LENGTH)?|\bGL)", text)


def channel_spacing_m(text: str) -> float | None:
    return _length_m(_SPACING, text)


def rates_hz(text: str) -> list[float]:
    found = re.findall(r"(\d+(?:\.\d+)?) ?(K?)HZ", text)
    return [float(number) * (1000 if kilo else 1) for number, kilo in found if float(number)]


def units(text: str) -> str | None:
    if re.search(r"NM/M/S|\(NM/M\)/S|NANO ?STRAIN ?(?:/|PER) ?S", text):
        return "nm/m/s"
    return None


def byte_of(label: str, text: str) -> int | None:
    """Where a trace header holds a 4-byte value, by a legend such as `FIBREDIST(197-200)`."""
    match = re.search(rf"{label} ?\((\d+) ?- ?(\d+)\)", text)
    return int(match[1]) if match and 4 <= int(match[1]) + 3 == int(match[2]) <= 240 else None


def start_ns(text: str, whole_second_ns: int | None) -> int | None:
    """The start, with the fraction of a second for which trace headers have no field.

    The text also dates the export and the job, so a time counts only if it agrees with the trace
    header, or is called the start in a file whose trace headers give none.
    """
    lines = [line for line in text.splitlines() if not _NOT_START.search(line)]
    labelled = [time for line in lines if _START.search(line) for time in times_in_text(line)]
    if whole_second_ns is None:
        return next(iter(labelled), None)
    times = [*labelled, *(time for line in lines for time in times_in_text(line))]
    agreeing = (t for t in times if t % NS_PER_S and abs(t - whole_second_ns) < NS_PER_S)
    return next(agreeing, None)


def _length_m(label: str, text: str) -> float | None:
    match = re.search(label + _LENGTH, text)
    unit = match and (match[1] or match[3])
    return float(match[2]) * _METRES_PER[unit] if match and unit else None
