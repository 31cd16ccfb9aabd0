"""What a column can mean in each kind of table, and the names that people give it."""

from dataclasses import dataclass, replace
from typing import Literal

from microseis.tables.units import UNITS

Kind = Literal["events", "survey", "channels", "geophones", "velocity", "perforations", "pumping"]


@dataclass(frozen=True)
class Role:
    name: str
    label: str
    # Patterns, best first, on a header in lower case less its unit, fillers and punctuation.
    names: str
    quantity: str | None = None
    is_text: bool = False

    @property
    def units(self) -> tuple[str, ...]:
        return tuple(UNITS[self.quantity]) if self.quantity else ()


TIME_ROLES = (
    Role(
        "time",
        "Time, or date and time",
        r"(date)?time(stamp)?\d?|ot|otime|t0|datenum|(unix|posix|epoch)+(time|timestamp)?"
        r" t|(elapsed|rel|relative|job|pump|stage|acq|detection)time|timeelapsed|elapsed"
        r" date|time(since|from|after).*|(seconds|minutes|hours|days)((since|from|after).*)?",
        "time",
    ),
    Role("date", "Date", "date|datum|fecha|(yy)?yymmdd|ymd"),
    Role("year", "Year", "year|yr|yyyy|yy|jahr|annee|ano"),
    Role("month", "Month", "month|mon|mo|mth|monat|mois|mes mm"),
    Role("day", "Day", "day|dy|dd|da|dom|tag|jour|dia"),
    Role("day_of_year", "Day of the year", "doy|dayyear|jday|julday|julianday|yday|jd"),
    Role("hour", "Hour", "hours?|hr|hh|ho|stunde|heure|hora h"),
    Role("minute", "Minute", "minutes?|min|mi|mn|minuto mm2?"),
    Role("second", "Second", "seconds?|secs?|ss|sc|se|sekunde|seconde|segundo s"),
    Role(
        "time_offset",
        "Added to the time",
        "t0(loc)?|timeoffset|ms|msec|milli(s|sec|seconds?)|usec|micro(sec|seconds?)|nsec"
        "|nanoseconds?|frac(tion|tional)?(sec|seconds?)|subsec(onds?)?",
        "duration",
    ),
    Role("time_zone", "Time zone of each row", "timezone|tz|utcoffset", is_text=True),
)

_EAST = Role(
    "east",
    "East",
    "(map|grid|x)?eastings?x?|utm(x|e|east)|(x|e)utm|(map|grid)(x|e|east)|rechtswert"
    " x?eastx? x(loc|pos|s)? e|ew|eastwest|dx|departure",
    "length",
)
_NORTH = Role(
    "north",
    "North",
    "(map|grid|y)?northings?y?|utm(y|n|north)|(y|n)utm|(map|grid)(y|n|north)|hochwert y?northy?"
    " y(loc|pos|s)? n|ns|northsouth|dy",
    "length",
)
_SUBSEA = "(tvd|z|depth)?(ss|subsea|bsl|msl|sealevel)(tvd|depth)?"
_DEPTH = Role(
    "depth",
    "Depth or elevation",
    "(tvd|(true)?verticaldepth|depthtvd|tvddepth)(r?kb|gl|rt|df)?"
    " z?(depth|dep|evdp|tiefe|teufe|profondeur|profundidad)(z|r?kb|gl|(from|below).*)?"
    f" {_SUBSEA}|depthbelowsealevel z(loc|pos|s|down|up)?|down"
    " z?(elevation|elev|altitude|alt|height|z|stel)(z|asl|a?msl|above.*)?",
    "length",
)
_POSITION = (
    _EAST,
    _NORTH,
    Role("longitude", "Longitude", "longitude|lon|long|lng|evlo|stlo", "longitude"),
    Role("latitude", "Latitude", "latitude|lat|evla|stla", "angle"),
    _DEPTH,
)
_MD_NAMES = "(md|(measured|meas|m)depth|depthmd|mddepth)(r?kb|rt|gl)?"
_MD = Role("md", "Measured depth", _MD_NAMES, "length")
_STAGE = Role("stage", "Stage", "(frac|treatment)?(stage|stg)(id|no|num|number|name)?", None, True)
_NUMBER = "(id|no|nr|num|number|index|idx)"

ROLES: dict[Kind, tuple[Role, ...]] = {
    "events": (
        Role(
            "event_id",
            "Event id",
            f"id|.*eventid|evid|evtid|publicid|cuspid|eqid event|(ev|evt)?{_NUMBER}|name source",
            is_text=True,
        ),
        *TIME_ROLES,
        *_POSITION,
        Role(
            "magnitude",
            "Magnitude",
            "mag|magnitude|magnitud (mag|magnitude)?mw(mag|magnitude)?|mom(ent)?mag(nitude)?(mw)?"
            " (mag|magnitude)?ml(mag|magnitude)? m|mwp|mws|mlv|mb|mc|md"
            " (?!.*(err|unc|type|std|sig|src|source|nst|count|auth))(.*magnitude|mw.{1,3}|.*mag)",
        ),
        Role("confidence", "Confidence", "confidence|probability|prob"),
        Role("radial", "Distance from the fiber's axis", "radial(distance)?", "length"),
        Role("range", "Distance to the fiber", "range", "length"),
        Role("range_error", "Range error", "rangeerror", "length"),
        Role(
            "depth_error",
            "Depth error",
            "(depth|z|vertical)(error|err|uncertainty|unc|std|sigma)|(error|err|sigma)(z|depth)|erz",
            "length",
        ),
        _STAGE,
    ),
    "survey": (
        replace(_MD, names=f"{_MD_NAMES} (survey|hole)?depth|dept|measured"),
        Role(
            "inclination",
            "Inclination",
            "(inclination|incl?|deviation|devi?|drift)(angle)?",
            "angle",
        ),
        Role(
            "azimuth",
            "Azimuth",
            "grid(azimuth|azim?|azm?)|(azimuth|azim?|azm?)grid"
            " (true)?(azimuth|azim?|azm?|hazi|direction|bearing)(angle|true|tn)?",
            "angle",
        ),
        *_POSITION,
        Role("elevation", "Elevation, beside a depth", f"{_SUBSEA}|elevation|elev", "length"),
        Role("dogleg", "Dogleg severity", "(dls|dogleg|dleg).*"),
    ),
    "channels": (
        Role("channel", "Channel", f"(das)?(channel|chan|chn?|locus|trace){_NUMBER}? {_NUMBER}"),
        _MD,
        *_POSITION,
    ),
    "geophones": (
        Role(
            "name",
            "Name",
            f"name|(station|sta|geophone|receiver|rec|sensor|level|tool)({_NUMBER}|name|code)?"
            f" {_NUMBER}|code|label",
            is_text=True,
        ),
        _MD,
        *_POSITION,
    ),
    "perforations": (
        Role(
            "name",
            "Name",
            f"name|(perf|perforation|cluster|shot)({_NUMBER}|name)? {_NUMBER}|label",
            is_text=True,
        ),
        _STAGE,
        replace(
            _MD,
            label="Measured depth, or its top",
            names=f"(perf|mid|center|centre)?{_MD_NAMES}"
            " (perf|md|depth)*(top|from|start)(perf|perforation|shot|md|depth)* perfdepth",
        ),
        Role(
            "md_bottom",
            "Measured depth of the bottom",
            "(perf|md|depth)*(bottom|bot|btm|base|end)(perf|perforation|shot|md|depth)*",
            "length",
        ),
        *_POSITION,
    ),
    "velocity": (
        replace(
            _DEPTH,
            label="Top of the layer",
            names=f"(layer)?(depth|z|tvd|tvdss)?top(layer)?(depth|tvd|tvdss)? {_DEPTH.names}"
            f" dept|tdep|{_MD_NAMES}",
        ),
        Role("thickness", "Thickness of the layer", "(layer)?(thickness|thick)|h", "length"),
        Role(
            "vp",
            "P velocity or slowness",
            "vp0?|p(wave)?(velocity|vel|speed)(vp)?|(velocity|vel)p|compressional(velocity)?|pwave"
            " (dtco?|dtp|dt4p)(final|merged|edit|\\d)?|(p|pwave|compressional)slowness"
            " dt|ac|sonic|p|velocity|vel",
            "velocity",
        ),
        Role(
            "vs",
            "S velocity or slowness",
            "vs0?|s(wave)?(velocity|vel|speed)(vs)?|(velocity|vel)s|shear(wave)?(velocity)?|swave"
            " (dts[hm]?|dt4s)(final|merged|edit|fast|\\d)?|(s|swave|shear)slowness s",
            "velocity",
        ),
        Role("vp_vs", "Vp/Vs", "vpvs(ratio)?"),
        Role("epsilon", "Thomsen's epsilon", "(thomsen)?(epsilon|eps|ε)"),
        Role("delta", "Thomsen's delta", "(thomsen)?(delta|del|δ)"),
        Role("gamma", "Thomsen's gamma", "(thomsen)?(gamma|gam|\N{GREEK SMALL LETTER GAMMA})"),
    ),
    "pumping": (
        *TIME_ROLES,
        Role(
            "rate",
            "Rate",
            r"(slurry|slur|slry)(flow)?rate\d? (injection|inj|pump|pumping)(flow)?rate\d?"
            r" (total|treating|clean|fluid)?(flow)?rate\d?|flow|flowin|q",
            "rate",
        ),
        Role(
            "pressure",
            "Pressure",
            r"(surface)?(treating|treatment|treat|tr)(pressure|press?)\d?|stp"
            r" (surface|wellhead|injection|inj|pump)?(pressure|press?)\d?|whp"
            r" (casing|tubing|standpipe)(pressure|press?)|p",
            "pressure",
        ),
        Role(
            "proppant",
            "Proppant concentration",
            "(surface|slurry|blender)?(proppant|prop|sand)(concentration|conc?)?"
            " (bh|bottomhole)(proppant|prop|sand)(concentration|conc?)|concentration|conc",
            "concentration",
        ),
    ),
}
