"""Workbooks of each kind: merged cells, formats, formulas and sizes."""

import io
import re
import struct
import zipfile

import openpyxl
import pytest

from bayesfatigue.data.loads import read_history
from bayesfatigue.data.specimens import read_tests
from bayesfatigue.errors import InputError

ROWS = [("stress", "cycles", "runout"), (420, 41200, 0), (265, 5123456, 1)]


def zipped(parts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, body in parts.items():
            packed.writestr(name, body)
    return content.getvalue()


def xlsx(rows, merged=(), formats=(), edit=lambda sheet: sheet):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for span in merged:
        book.active.merge_cells(span)
    for cell, shown in formats:
        book.active[cell].number_format = shown
    book.save(content)
    with zipfile.ZipFile(content) as packed:
        parts = {name: packed.read(name).decode() for name in packed.namelist()}
    return zipped({name: edit(body) if "sheet1" in name else body for name, body in parts.items()})


def ods(rows, more=""):
    def cell(value):
        if isinstance(value, str) and not value.startswith("="):
            kind = 'office:value-type="string"'
            return f"<table:table-cell {kind}><text:p>{value}</text:p></table:table-cell>"
        formula = f'table:formula="of:{value}" ' if isinstance(value, str) else ""
        number = f'office:value-type="float" office:value="{0 if formula else value}"'
        return f"<table:table-cell {formula}{number}/>"

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="Steel">{body}{more}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<m/>", "content.xml": content})


def test_an_xls_with_a_cover_and_merged_stresses(inputs):
    tests = read_tests(inputs / "merged.xls")
    assert (tests.rows(), tests.warnings) == (read_tests(inputs / "clean.csv").rows(), ())
    with pytest.raises(InputError, match="no sheet 'Iron'"):
        read_tests(inputs / "merged.xls", sheet="Iron")


def test_an_xls_with_a_hidden_row(inputs, saved):
    content = bytearray((inputs / "merged.xls").read_bytes())
    content[content.rindex(b"\x08\x02\x10\x00") + 16] |= 0x20
    assert "hidden" in read_tests(saved(bytes(content))).warnings[0]


def test_an_xls_with_an_error(inputs, saved):
    """The record of the sheet's window makes room for an error in the last flag."""
    content = (inputs / "merged.xls").read_bytes()
    at = content.rindex(b"\x3e\x02\x12\x00")
    error = struct.pack("<5H2B", 0x205, 8, 13, 3, 0, 0x17, 1) + struct.pack("<2H6x", 0xFFF, 6)
    with pytest.raises(InputError, match=r"row 14.*'#VALUE!'"):
        read_tests(saved(content[:at] + error + content[at + len(error) :]))


def test_an_ods_that_is_formatted_to_its_last_row(saved):
    empty = (
        '<table:table-row table:number-rows-repeated="1048573">'
        '<table:table-cell table:number-columns-repeated="1024"/></table:table-row>'
    )
    tests = read_tests(saved(ods(ROWS, empty)))
    assert [tuple(row.values()) for row in tests.rows()] == ROWS[1:]


def test_an_ods_that_repeats_a_number_without_end(saved):
    full = (
        '<table:table-row table:number-rows-repeated="1000000"><table:table-cell office:value="1" '
        'office:value-type="float" table:number-columns-repeated="16000"/></table:table-row>'
    )
    with pytest.raises(InputError, match=r"too large|limit"):
        read_tests(saved(ods(ROWS, full)))


def test_merged_cells_in_the_header_and_the_body(saved):
    rows = [
        ("Fatigue life",),
        ("Batch", "Stress", None, "Cycles"),
        (None, "max", "min"),
        ("A", 400, 40, 41200),
        (None, None, None, 63800),
        ("B", 300, 30, 912000),
    ]
    spans = ["A1:D1", "A2:A3", "B2:C2", "D2:D3", "A4:A5", "B4:B5", "C4:C5"]
    tests = read_tests(saved(xlsx(rows, spans)), by="Batch")
    assert (tests.stress.tolist(), tests.group.tolist()) == ([400, 400, 300], ["A", "A", "B"])
    assert (tests.measure, tests.load_ratio, tests.warnings) == ("maximum", 0.1, ())


def test_a_test_that_spans_two_rows_is_not_quietly_two(saved):
    rows = [("S", "N", "Operator"), (420, 41200, "AB"), (None, None, "CD"), (300, 91200, "AB")]
    assert "In row 3, both" in read_tests(saved(xlsx(rows, ["A2:A3", "B2:B3"]))).warnings[0]


def test_a_percentage_is_read_as_it_is_shown(saved):
    path = saved(xlsx([("Strain [%]", "N"), (0.006, 4120)], formats=[("A2", "0.00%")]))
    tests = read_tests(path, columns={"stress": "Strain"})
    assert (tests.stress[0], tests.unit) == (0.6, "%")


def with_zeros(sheet):
    return re.sub("<v ?/>|<v></v>", "<v>0</v>", sheet)


@pytest.mark.parametrize("write", [xlsx, lambda rows: xlsx(rows, edit=with_zeros), ods])
def test_a_formula_that_was_never_calculated_is_no_zero(saved, write):
    means = [("Sa", "N", "Sm"), (420, 41200, "=A2/2"), (300, 91200, "=A3/2")]
    tests = read_tests(saved(write(means)))
    assert tests.load_ratio is None
    assert "never calculated" in tests.warnings[0]
    with pytest.raises(InputError, match=r"row 3.*never calculated"):
        read_tests(saved(write([*ROWS[:2], ("=A2/2", 91200, 0)])))


def test_an_xls_formula_that_was_never_calculated(inputs, saved):
    empty = (inputs / "uncalculated.xls").read_bytes()
    for content in (empty, empty.replace(b"\x03\0\0\0\0\0\xff\xff", bytes(8))):
        tests = read_tests(saved(content))
        assert "never calculated" in tests.warnings[0]
        assert "No run-outs are marked" in " ".join(tests.notes)


def test_a_history_in_one_column(saved):
    spectrum = read_history(saved(xlsx([("Stress",), (1.125,), (-3.125,), (2.125,)])))
    assert spectrum.amplitude.tolist() == [2.625]
