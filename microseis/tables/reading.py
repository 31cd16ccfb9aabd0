"""One table while it is being read: its cells, and what was settled, assumed, asked or rejected."""

from collections.abc import Iterable
from functools import cached_property
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from microseis.geometry.site import WellPath
from microseis.tables import numbers
from microseis.tables.body import read_body
from microseis.tables.labels import match_role, unit_in, unknown_remark
from microseis.tables.layout import Layout
from microseis.tables.mapping import SiteFrame, TableMapping
from microseis.tables.numbers import Cells, Floats
from microseis.tables.result import Question, Rejected
from microseis.tables.roles import ROLES, Kind
from microseis.tables.units import UNITS

Mask = NDArray[np.bool_]

_COMPASS = {"east": "EW", "longitude": "EW", "north": "NS", "latitude": "NS"}
_COUNTS = ("channel", "time", "time_offset")  # these pass through 9999 as through any number
_CELLS_AS_EVIDENCE = 2000


class _Fault(NamedTuple):
    rows: Mask
    reason: str | None  # None for rows that are dropped without being faulty
    role: str | None


class Reading:
    """After `ask`, work goes on with a stand-in, so that all questions are put at once."""

    def __init__(
        self,
        kind: Kind,
        layout: Layout,
        mapping: TableMapping,
        frame: SiteFrame | None,
        well: WellPath | None,
    ) -> None:
        self.kind, self.layout, self.well = kind, layout, well
        self.mapping = mapping  # grows with each finding
        self.chosen_units = mapping.units
        self.frame = frame or SiteFrame()
        self.roles = {role.name: role for role in ROLES[kind]}
        self.assumptions = list(layout.page.assumptions)
        self.questions: list[Question] = []
        self._body = read_body(layout, [h for h in mapping.columns.values() if h in layout.headers])
        self._faults: list[_Fault] = []
        self.kept: Mask = np.ones(len(self._body.lines), dtype=bool)
        self._numbers: dict[str, Floats] = {}

    def __len__(self) -> int:
        return len(self.kept)

    def has(self, *roles: str) -> bool:
        return all(self.header(role) in self._body.cells for role in roles)

    def header(self, role: str) -> str:
        return self.mapping.columns.get(role) or ""

    def settle(self, **fields: Any) -> None:
        """Records a finding in the mapping, so that the next table is read the same way."""
        self.mapping = self.mapping.model_copy(update=fields)

    def settle_unit(self, role: str, unit: str) -> str:
        self.settle(units=self.mapping.units | {role: unit})
        return unit

    def leave_out(self, *roles: str) -> None:
        """Unmaps columns, and takes back the rows that only their cells had cost."""
        self.settle(columns=self.mapping.columns | dict.fromkeys(roles))
        self._numbers = {role: v for role, v in self._numbers.items() if role not in roles}
        self._faults = [fault for fault in self._faults if fault.role not in roles]
        self.kept = np.ones(len(self), dtype=bool)
        for fault in self._faults:
            self.kept &= ~fault.rows

    def assume(self, sentence: str) -> None:
        if sentence not in self.assumptions:
            self.assumptions.append(sentence)

    def ask(self, field: str, sentence: str, choices: Iterable[str] = ()) -> None:
        if all(question.field != field for question in self.questions):
            self.questions.append(Question(field, sentence, tuple(choices)))

    def ask_column(self, role: str) -> None:
        sentence = f"Which column holds the {self.roles[role].label.lower()}?"
        self.ask(f"columns.{role}", sentence, self.layout.headers)

    def needs(self, *roles: str) -> bool:
        """Whether all these roles have columns. Asks for those that do not."""
        for role in roles:
            if not self.has(role):
                self.ask_column(role)
        return self.has(*roles)

    def reject(self, rows: Mask, reason: str | None, role: str | None = None) -> None:
        """Drops rows. With a role, the reason follows its header and the row's cell."""
        if rows.any():
            self._faults.append(_Fault(rows, reason, role))
            self.kept = self.kept & ~rows

    def rejected(self) -> list[Rejected]:
        """Each rejected row in the table's order, with the first fault that was found in it."""
        listed, seen = list(self._body.rejected), np.zeros(len(self), dtype=bool)
        for rows, reason, role in self._faults:
            if reason:
                found = np.flatnonzero(rows & ~seen).tolist()
                listed += [self._describe(row, reason, role) for row in found]
            seen |= rows
        return sorted(listed)

    def _describe(self, row: int, reason: str, role: str | None) -> Rejected:
        if role:
            cell = self.cells(role)[row][:60]
            reason = f"{self.header(role)} " + (f"{cell!r} {reason}" if cell else "is empty")
        return Rejected(int(self._body.lines[row]), reason)

    def cells(self, role: str) -> Cells:
        return (
            self._body.cells[self.header(role)] if self.has(role) else np.full(len(self), "", "O")
        )

    def example(self, role: str, rows: Mask) -> str:
        row = int(np.argmax(rows))
        return f"{self.cells(role)[row]!r} on line {self._body.lines[row]}"

    def numbers(self, role: str) -> Floats:
        """The column as it is written: NaN where unknown, and everywhere if it is unmapped."""
        if role not in self._numbers:
            self._numbers[role] = (
                self._parse(role) if self.has(role) else np.full(len(self), np.nan)
            )
        return self._numbers[role]

    def known(self, role: str) -> Floats:
        """The values of the rows that are still kept, less the unknown ones."""
        values = self.numbers(role)
        return values[self.kept & np.isfinite(values)]

    def stated_unit(self, role: str) -> str | None:
        """The unit that the mapping or the header gives. A foreign one raises a question."""
        header, meaning = self.header(role), self.roles[role]
        match = match_role(header, meaning)
        unit = match.unit if match else unit_in(header, meaning.quantity)
        if unit := self.mapping.units.get(role, self._unit_in_cells(role)[1] or unit):
            return self.settle_unit(role, unit)
        answered = meaning.quantity == "length" and self.mapping.length_unit
        if match and not answered and (remark := unknown_remark(header, meaning)):
            self.ask_unit(role, f"{remark!r} is not one that is known.")
        return None

    def ask_unit(self, role: str, why: str = "The table does not say.") -> None:
        sentence = f"What is the unit of {self.header(role)!r}? {why}"
        self.ask(f"units.{role}", sentence, self.roles[role].units)

    def converted(self, role: str, unit: str) -> Floats:
        return UNITS[self.roles[role].quantity or ""][unit].convert(self.numbers(role))

    def _unit_in_cells(self, role: str) -> tuple[str, str | None]:
        """The suffix of cells such as "12.5 ft", and the unit that it spells."""
        first = next((cell for cell in self.cells(role)[:50] if not numbers.is_blank(cell)), "")
        suffix = numbers.split_suffix(first)[1]
        unit = unit_in(f"number {suffix}", self.roles[role].quantity)
        return (suffix, unit) if unit else ("", None)

    def _parse(self, role: str) -> Floats:
        cells, marks = self.cells(role), self.mapping.missing_values
        if suffix := self._unit_in_cells(role)[0]:
            cells = np.array([cell.removesuffix(suffix) for cell in cells], dtype=object)
        values, unreadable = numbers.parse_numbers(cells, self._mark, _COMPASS.get(role, ""))
        if marks is not None:
            marked_values = [numbers.parse_number(str(mark), ".") for mark in marks]
            missing = np.isin(values, marked_values) | np.isin(cells, [str(m) for m in marks])
        elif role in _COUNTS:
            missing = np.zeros(len(self), dtype=bool)
        elif (missing := numbers.find_sentinels(values)).any():
            self.assume_unknown(role, missing)
        self.reject(unreadable & ~missing, "is not a number", role)
        return np.where(missing, np.nan, values)

    def assume_unknown(self, role: str, rows: Mask) -> None:
        marks = ", ".join(islice(dict.fromkeys(self.cells(role)[rows]), 3))
        self.assume(f"In {self.header(role)!r}, {marks} is taken as unknown ({count_rows(rows)}).")

    @cached_property
    def _mark(self) -> str:
        mark = self.mapping.decimal_mark or self._find_decimal_mark()
        self.settle(decimal_mark=mark)
        return mark or "."

    def _find_decimal_mark(self) -> str | None:
        roles = [name for name, role in self.roles.items() if self.has(name) and not role.is_text]
        step = len(self) // _CELLS_AS_EVIDENCE + 1
        spread = chain.from_iterable(self.cells(role)[::step] for role in roles)
        mark = numbers.decimal_mark_of(spread)
        mark = mark or numbers.decimal_mark_of(chain.from_iterable(self.layout.samples))
        # Semicolons are the mark of a locale where a point can part thousands.
        doubted = "[.,]" if self.layout.page.separator == ";" else ","
        for role in [] if mark else roles:
            rows = numbers.read_either_way(self.cells(role), doubted)
            if rows.any():
                sentence = f"{self.example(role, rows)} reads two ways. Which is the decimal mark?"
                self.ask("decimal_mark", sentence, ".,")
                return None
        return mark or "."


def count_rows(rows: Mask) -> str:
    count = int(rows.sum())
    return "1 row" if count == 1 else f"{count:,} rows"
