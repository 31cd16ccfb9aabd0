"""National Instruments' TDMS, as Silixa and other LabVIEW programs write it."""

from collections import defaultdict
from typing import Any

from microseis.errors import InputError
from microseis.read.formats import silixa
from microseis.read.formats.source import Source
from microseis.read.formats.tdms_segments import SIGNATURE, IrregularError, read_contents
from microseis.read.formats.values import Values, inverse
from microseis.read.info import FileInfo
from microseis.read.storage import mapped, nptdms

_TRUNCATED = "It is truncated or was never closed; what is complete is used."


def recognizes(source: Source) -> bool:
    return source.head.startswith(SIGNATURE)


def describe(source: Source) -> FileInfo:
    try:
        with source.path.open("rb") as file:
            contents = read_contents(file, source.size)
    except IrregularError:
        return _describe_irregular(source)
    if contents.is_cut and not contents.blocks:
        raise InputError("it is truncated before its first complete sample")
    return source.describe(
        "TDMS",
        len(contents.channels),
        sum(block.samples * block.repeats for block in contents.blocks),
        **_stated(Values(contents.properties)),
        warnings=[_TRUNCATED] if contents.is_cut else [],
        layout=mapped.layout(contents.dtype, contents.blocks),
    )


def _describe_irregular(source: Source) -> FileInfo:
    """The fiber is the largest set of channels that share a group and a numeric type."""
    with nptdms.open_tdms(source.path) as tdms:
        alike = defaultdict(list)
        every = [channel for group in tdms.groups() for channel in group.channels() if len(channel)]
        for channel in every:
            if channel.dtype.kind in "iuf":
                alike[channel.group_name, channel.dtype].append(channel)
        if not alike:
            raise InputError("it holds no samples")
        fiber = max(alike.values(), key=len)
        holders = tdms.properties, tdms[fiber[0].group_name].properties, fiber[0].properties
    lengths = {len(channel) for channel in fiber}
    warnings = {
        f"{len(every) - len(fiber)} channels of another kind are not used.": len(every)
        > len(fiber),
        "Its channels differ in length; they are cut to the shortest.": len(lengths) > 1,
    }
    return source.describe(
        "TDMS",
        len(fiber),
        min(lengths),
        **_stated(Values(*holders)),
        warnings=[warning for warning, applies in warnings.items() if applies],
        layout=nptdms.layout(fiber[0].group_name, [channel.name for channel in fiber]),
    )


def _stated(properties: Values) -> dict[str, Any]:
    if properties.number(silixa.RATE):
        return silixa.stated(properties)
    return {
        "start_ns": properties.time_ns("wf_start_time"),
        "sample_rate_hz": inverse(properties.number("wf_increment")),
        "units": properties.text("unit_string"),
    }
