"""A builder for each kind of table. It returns None where it had to ask for a column."""

from collections.abc import Callable

from microseis.tables.kinds.events import build_events
from microseis.tables.kinds.points import build_channels, build_points
from microseis.tables.kinds.pumping import build_pumping
from microseis.tables.kinds.survey import build_survey
from microseis.tables.kinds.velocity import build_velocity
from microseis.tables.reading import Reading
from microseis.tables.roles import Kind

BUILDERS: dict[Kind, Callable[[Reading], object]] = {
    "events": build_events,
    "survey": build_survey,
    "channels": build_channels,
    "geophones": build_points,
    "perforations": build_points,
    "velocity": build_velocity,
    "pumping": build_pumping,
}
