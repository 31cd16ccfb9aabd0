"""One reader for the tables that people bring: catalogs, surveys, positions, velocities, pumping.

`formats` turns bytes into rows of text, `layout` finds the header, `matching` gives each column its
role, and `kinds` builds the value. What the table leaves open becomes a stated assumption or, where
a wrong guess would pass unnoticed, a question that a field of `TableMapping` answers.
"""

from microseis.geometry.site import Points
from microseis.tables.mapping import SiteFrame, TableMapping, parse_mapping
from microseis.tables.reader import read_table
from microseis.tables.result import Question, Rejected, TableImport
from microseis.tables.roles import ROLES, Kind, Role

__all__ = [
    "ROLES",
    "Kind",
    "Points",
    "Question",
    "Rejected",
    "Role",
    "SiteFrame",
    "TableImport",
    "TableMapping",
    "parse_mapping",
    "read_table",
]
