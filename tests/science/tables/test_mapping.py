import pytest

from microseis.errors import InputError
from microseis.tables import TableMapping, parse_mapping, read_table
from tests.science.tables.helpers import asked, ns, read, value

STAGE = "When,A,Depth\n5/4/2024 10:00,1.5,8000\n"
ANSWERS = {
    "date_order": "dmy",
    "length_unit": "ft",
    "timezone": "UTC-6",
    "columns": {"magnitude": "A"},
}


def test_a_saved_mapping_reads_the_next_stage_with_its_columns_moved():
    saved = parse_mapping(read(STAGE, **ANSWERS).mapping.model_dump_json())
    text = b"Stage nine\n\nDEPTH,When,A\n1000,6/4/2024 10:00,0.5\n"
    events = read_table(text, "next.csv", "events", saved).require()
    assert events.time_ns.tolist() == ns("2024-04-06T16:00")
    assert (events.depth_m[0], events.magnitude[0]) == (304.8, 0.5)


def test_a_column_that_is_gone_is_asked_for():
    assert asked(read(STAGE.replace("A", "B"), **ANSWERS)) == ["columns.magnitude"]


def test_an_assumed_unit_can_be_corrected_in_the_resolved_mapping():
    text = "time,depth\n2024-04-05T10:00Z,1000"
    corrected = read(text).mapping.model_dump() | {"length_unit": "ft"}
    assert value(text, **corrected).depth_m.tolist() == [304.8]


def test_require_puts_every_question():
    with pytest.raises(InputError, match=r"table\.csv: .*date_order.*dmy \| mdy.*length_unit"):
        read(STAGE).require()


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("{", "JSON"),
        ({"colour": 1}, "colour: unknown key"),
        ({"timezone": "Mars/Olympus"}, "not a time zone"),
        ({"timezone": "America"}, "not a time zone"),
        ({"crs": "EPSG:1"}, "not a coordinate system"),
        ({"encoding": "zlib"}, "not an encoding"),
        ({"version": 2}, "version"),
    ],
)
def test_a_bad_mapping_names_its_fault(source, cause):
    with pytest.raises(InputError, match=f"^saved.json: .*{cause}"):
        parse_mapping(source, "saved.json")


@pytest.mark.parametrize("mapping", [{"columns": {"vp": "A"}}, {"units": {"depth": "psi"}}])
def test_roles_and_units_must_suit_the_kind(mapping):
    with pytest.raises(InputError, match=r"no role 'vp'|'psi' is not a unit of depth"):
        read(STAGE, **mapping)


def test_every_field_can_be_put_on_a_form():
    assert all(field.title and field.description for field in TableMapping.model_fields.values())
