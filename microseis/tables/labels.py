"""Takes a header such as "Event Depth (ft)" apart into a name and a unit."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from microseis.tables.roles import Role
from microseis.tables.units import SPELLINGS

_FILLERS = re.compile(
    r"event|ev|origin|orig|hypocent(er|re)|hypo|source|src|loc|location|reloc(ated)?|located|final"
    r"|preferred|pref|best|value|coord(inate)?s?|pos|position|offset|displ?|displacement|local"
    r"|rel|relative|abs|station|receiver|sensor|of|in|the|to|utm|zone|\d\d[ns]?|utc|gmt|(wgs|nad)\d*"
)
_BRACKETS = re.compile(r"[(\[{]([^)\]}]*)[)\]}]")
_GLUED_UNIT = re.compile(r"\b(m|ft|km)(asl|amsl|bsl|ss|r?kb|tvd|tvdss|md)\b")
_ALL_UNITS = {word for spellings in SPELLINGS.values() for word in spellings}
_OFTEN_QUALIFIED = ("east", "north", "depth", "longitude", "latitude", "magnitude")
_OTHER_QUANTITY = re.compile(
    r"e$|err|unc|s[dt]|sig|var|cov|res|rms|min|max|lo$|low|hi|up|diff|delta|shift|corr|typ|fix|flag"
    r"|qual|n$|ns[ta]|num|count|cat|class|sour|auth|meth|meas|md|amp|snr|comp|vel|acc|bot|base"
    r"|well|perf|bit|total|water|rcv|rec|sta|ray|slip|dist|az|dip|axis|eig|ref|ground|surf|top|kb"
    r"|.*err|d$|hole|fib|along|ind|cell|node|grid|pix|cour|[ps]$"
)
_LONGEST_HEADER = 120


@dataclass(frozen=True)
class Match:
    rank: int  # 0 for the role's best name
    unit: str | None


@lru_cache(maxsize=4096)
def words_of(header: str) -> tuple[str, ...]:
    """Lower-case words without accents. A change of case also parts two words."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header[:_LONGEST_HEADER])
    plain = unicodedata.normalize("NFKD", spaced.replace("°", " deg ").replace("º", " deg "))
    plain = re.sub(r"[\u0300-\u036f]", "", plain).lower().replace("μ", "u").replace("_", " ")
    return tuple(w for w in re.findall(r"\w+", _GLUED_UNIT.sub(r"\1 \2", plain)) if w != "per")


@lru_cache(maxsize=16384)
def match_role(header: str, role: Role) -> Match | None:
    """How well a header names a role. A remark in brackets may be left aside."""
    unit = unit_in(header, role.quantity)
    spellings = (*_keys(header, role.quantity), *_keys(_BRACKETS.sub(" ", header), role.quantity))
    for rank, pattern in enumerate(role.names.split()):
        if any(re.fullmatch(pattern, key) for key in spellings):
            return Match(rank, unit)
    return _match_glued(header, role) or _match_end_word(header, role)


def _match_end_word(header: str, role: Role) -> Match | None:
    """For a name with a prefix or suffix of the author's own, such as QC_X or Depth_NLL."""
    words, unit = _split_unit(words_of(header), role.quantity)
    if role.name not in _OFTEN_QUALIFIED or not words:
        return None
    for rank, pattern in enumerate(patterns := role.names.split(), start=len(patterns)):
        for name, others in ((words[0], words[1:]), (words[-1], words[:-1])):
            is_telling = (len(name) > 2 or name in "xyz") and re.fullmatch(pattern, name)
            if is_telling and not any(map(_OTHER_QUANTITY.match, others)):
                return Match(rank, unit)
    return None


def _match_glued(header: str, role: Role) -> Match | None:
    """For headers such as DEPTHKM, where nothing parts the name from its unit."""
    key = "".join(words_of(header))
    for spelling, unit in SPELLINGS.get(role.quantity or "", {}).items():
        name = key.removesuffix(spelling)
        if name != key and (len(name) > 2 or len(spelling) > 1):
            for rank, pattern in enumerate(role.names.split()):
                if re.fullmatch(pattern, name):
                    return Match(rank, unit)
    return None


@lru_cache(maxsize=16384)
def _keys(header: str, quantity: str | None) -> tuple[str, ...]:
    words, _ = _split_unit(words_of(header), quantity)
    return "".join(words), "".join(word for word in words if not _FILLERS.fullmatch(word))


def unit_in(header: str, quantity: str | None) -> str | None:
    if quantity == "time" and re.search("hh|yy|h:m", header, re.IGNORECASE):
        return None  # a format such as hh:mm:ss, not a unit
    return _split_unit(words_of(header), quantity)[1]


def _split_unit(words: tuple[str, ...], quantity: str | None) -> tuple[tuple[str, ...], str | None]:
    """Takes out the longest run of words, after the first, that spells a unit of the quantity."""
    spellings = SPELLINGS.get(quantity or "", {})
    for length in (3, 2, 1):
        for start in range(len(words) - length, 0, -1):
            if unit := spellings.get("".join(words[start : start + length])):
                return words[:start] + words[start + length :], unit
    return words, None


def unknown_remark(header: str, role: Role) -> str | None:
    """A word in brackets that is no part of the role's name, and so may be a foreign unit."""
    keys = _keys(header, role.quantity)
    if any(re.fullmatch(pattern, key) for pattern in role.names.split() for key in keys):
        return None
    return next((text for text in _BRACKETS.findall(header) if len(text.split()) == 1), None)


def is_unit(cell: str) -> bool:
    """Whether a cell under a header is a unit or a format rather than a name or a value."""
    spelled = "".join(words_of(cell))
    is_format = re.fullmatch(r"(utc|gmt)\d*|local|(yy|mm|dd|hh|ss)[ymdhsft]*|unitless", spelled)
    return spelled in _ALL_UNITS or bool(is_format or _BRACKETS.fullmatch(cell))
