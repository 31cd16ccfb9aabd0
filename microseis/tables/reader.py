"""Reads one table from its bytes."""

from microseis.errors import InputError
from microseis.geometry.site import WellPath
from microseis.tables.formats import open_pages
from microseis.tables.formats.page import Page
from microseis.tables.kinds import BUILDERS
from microseis.tables.kinds.names import read_stages
from microseis.tables.layout import Layout, find_layout, merit
from microseis.tables.mapping import SiteFrame, TableMapping
from microseis.tables.matching import Columns, match_columns
from microseis.tables.reading import Reading
from microseis.tables.result import TableImport
from microseis.tables.roles import ROLES, Kind

_PREVIEW_ROWS = 10


def read_table(
    data: bytes,
    name: str,
    kind: Kind,
    mapping: TableMapping | None = None,
    frame: SiteFrame | None = None,
    well: WellPath | None = None,
) -> TableImport:
    """The table in the site's frame, or the questions that stand in the way.

    `well` places rows that give only a measured depth. InputError is raised only for what no
    answer can mend, such as a file that is no table.
    """
    try:
        return _read(data, name, kind, _checked(mapping or TableMapping(), kind), frame, well)
    except InputError as error:
        raise InputError(f"{name}: {error}") from error


def _read(
    data: bytes,
    name: str,
    kind: Kind,
    mapping: TableMapping,
    frame: SiteFrame | None,
    well: WellPath | None,
) -> TableImport:
    pages = open_pages(data, mapping.encoding)
    layout, *rivals = _best_layouts(pages, kind, mapping)
    stated = {key: v for key, v in layout.page.stated.items() if getattr(mapping, key) is None}
    columns = _match(layout, kind, mapping)
    resolved = mapping.model_copy(update={**stated, "columns": columns})
    reading = Reading(kind, layout, resolved, frame, well)
    sheets = tuple(page.sheet for page in pages if page.sheet is not None)
    _settle_sheet(reading, sheets, rivals)
    value = None if _ask_for_lost_columns(reading) else BUILDERS[kind](reading)
    _ask_if_nothing_was_read(reading)
    return TableImport(
        name=name,
        value=None if reading.questions else value,
        mapping=reading.mapping,
        headers=layout.headers,
        sample_rows=tuple(zip(*layout.sample_columns().values(), strict=True))[:_PREVIEW_ROWS],
        assumptions=(*reading.assumptions, *_remarks_on_columns(reading)),
        questions=tuple(reading.questions),
        rejected=tuple(reading.rejected()),
        header_row=layout.header_row,
        sheets=sheets,
        stages=tuple(read_stages(reading)) if kind == "events" and reading.has("stage") else None,
    )


def _checked(mapping: TableMapping, kind: Kind) -> TableMapping:
    if kind not in ROLES:
        raise InputError(f"{kind!r} is not a kind of table; choose from {', '.join(ROLES)}")
    roles = {role.name: role for role in ROLES[kind]}
    for role in (*mapping.columns, *mapping.units):
        if role not in roles:
            raise InputError(f"{kind} have no role {role!r}; choose from {', '.join(roles)}")
    for role, unit in mapping.units.items():
        if unit not in roles[role].units:
            known = ", ".join(roles[role].units) or "none"
            raise InputError(f"{unit!r} is not a unit of {role}, which has: {known}")
    return mapping


def _best_layouts(pages: list[Page], kind: Kind, mapping: TableMapping) -> list[Layout]:
    """The layout that fits best, then any other sheets that name as many roles."""
    pages = [page for page in pages if page.sheet and page.sheet == mapping.sheet] or pages
    layouts = filter(None, (find_layout(page, kind, mapping.header_row) for page in pages))
    wanted = set(mapping.columns.values())
    scored = [((len(wanted & set(one.headers)), *merit(one, kind)), one) for one in layouts]
    if not scored:
        row = mapping.header_row
        raise InputError(f"line {row} holds no header" if row else "it is empty")
    score, best = max(scored, key=lambda pair: pair[0])
    others = (one for s, one in scored if one.page.sheet and one is not best and s[:2] == score[:2])
    return [best, *others]


def _match(layout: Layout, kind: Kind, mapping: TableMapping) -> Columns:
    """A saved header still finds its column after a change of case or spacing."""
    by_letters = {"".join(header.lower().split()): header for header in layout.headers}
    given = {
        role: header
        if header is None or header in layout.headers
        else by_letters.get("".join(header.lower().split()), header)
        for role, header in mapping.columns.items()
    }
    return match_columns(kind, layout.sample_columns(), given)


def _settle_sheet(reading: Reading, sheets: tuple[str, ...], rivals: list[Layout]) -> None:
    sheet, wanted = reading.layout.page.sheet, reading.mapping.sheet
    if len(sheets) > 1 and sheet != wanted and (rivals or wanted):
        lost = f"There is no sheet {wanted!r}. " if wanted else ""
        reading.ask("sheet", f"{lost}Which sheet holds the table?", sheets)
        return
    if len(sheets) > 1 and not wanted:
        reading.assume(f"Of the workbook's {len(sheets)} sheets, only {sheet!r} is read.")
    reading.settle(sheet=sheet)


def _ask_for_lost_columns(reading: Reading) -> bool:
    lost = [role for role in reading.roles if reading.header(role) and not reading.has(role)]
    for role in lost:
        sentence = f"There is no column {reading.header(role)!r}. Which one replaces it?"
        reading.ask(f"columns.{role}", sentence, reading.layout.headers)
    return bool(lost)


def _ask_if_nothing_was_read(reading: Reading) -> None:
    """A catalog may have no events, but a table whose every row fails is being misread."""
    if reading.kept.any() or reading.questions:
        return
    if rejected := reading.rejected():
        line, reason = rejected[0]
        sentence = f"No row can be read; on line {line}, {reason}. Are the columns the right ones?"
        reading.ask("columns", sentence)
    elif reading.kind != "events":
        raise InputError("it has a header but no rows")


def _remarks_on_columns(reading: Reading) -> list[str]:
    used = reading.mapping.columns.values()
    unused = [
        h for h, cells in reading.layout.sample_columns().items() if h not in used and any(cells)
    ]
    remarks = [f"Columns not used: {', '.join(unused)}."] if unused else []
    if reading.layout.by_position:
        remarks.append("The header's words are matched to the columns that stand below them.")
    return remarks
