import gzip
import io
import tracemalloc
import zipfile
from datetime import timedelta

import openpyxl
import pytest
from readers.synthetic import LONG_DAY, assert_holds, of_kind, slots, table

from skerry_cli import text_files
from skerry_cli.readers import limits
from skerry_cli.readers.files import read_file
from skerry_domain.errors import BadInputError

HEADER, ROW = "Beginn;Zählpunkt;Bezug kWh", "{s.iso};Mühle;{s.comma}"
TEXT = table(HEADER, ROW, slots())


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def workbook(**sheets):
    book, packed = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(packed)
    return packed.getvalue()


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encodings_and_line_ends(read, encoding, line_end):
    (series,) = read(TEXT.replace("\n", line_end).encode(encoding)).series
    assert series.site == "Mühle"
    assert_holds(series, slots())


def test_header_words_show_the_code_page(read):
    text = table("Czas;Zużycie kWh", "{s.iso};{s.comma}", slots())
    assert read(text.encode("cp1250")).series[0].name == "Zużycie kWh"


def test_another_script_needs_its_encoding_named(read, refusal):
    content = table("start;site;load kWh", "{s.iso};Мельница;{s.comma}", slots()).encode("cp1251")
    assert "line 2" in refusal(content)
    assert "--encoding" in refusal(content)
    assert read(content, encoding="cp1251").series[0].site == "Мельница"


def test_an_archives_members_are_joined_and_its_cover_letter_is_noted(read):
    late = gzip.compress(table(HEADER, ROW, slots()[40:]).encode())
    early = table(HEADER, ROW, slots()[:50])
    contents = read(
        zipped({"a.csv.gz": late, "b.csv": early, "note.txt": "Hello", "__MACOSX/b": "\0"})
    )
    assert_holds(contents.series[0], slots())
    assert "note.txt" in contents.notes[0]


@pytest.mark.parametrize(
    ("member", "place"), [(TEXT.replace("0,75", "x", 1), "line 3"), ("", "line 1")]
)
def test_a_fault_names_the_member(refusal, member, place):
    assert f"member 'b.csv', {place}" in refusal(zipped({"a.csv": TEXT, "b.csv": member}))


def test_a_workbook_with_typed_cells_and_a_cover_sheet(read):
    made = slots(LONG_DAY)
    rows = [[s.start.date(), s.start.time(), s.kwh] for s in made]
    content = workbook(
        Info=[["Made by", "a test"]], Einspeisung=[[], ["Datum", "Zeit", "kWh"], *rows]
    )
    assert_holds(of_kind(read(content, timezone="Europe/Vienna"), "export"), made)


def test_a_workbooks_rounding_and_24_00(read):
    rows = [
        [s.start.date(), timedelta(minutes=15 * s.number, milliseconds=-3), s.kwh] for s in slots()
    ]
    assert_holds(read(workbook(A=[["Date (CET)", "Time", "Load kWh"], *rows])).series[0], slots())


def test_sheets_are_chosen_and_named_in_faults(read, refusal):
    good = [["start", "load_kwh"], *([s.iso, s.kwh] for s in slots())]
    content = workbook(Good=good, Bad=[*good[:3], [slots()[2].iso, "#DIV/0!"]])
    assert "sheet 'Bad', row 4" in refusal(content)
    assert_holds(read(content, sheet="good").series[0], slots())
    assert "'Good', 'Bad'" in refusal(content, sheet="Other")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (gzip.compress(TEXT.encode())[:-20], "gzip file is damaged"),
        (zipped({"a.csv": TEXT})[:-30], "zip file is damaged"),
        (zipped({}), "archive is empty"),
        (zipped({"xl/workbook.xml": "<"}), "workbook is damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), "save it as xlsx"),
        (bytes(range(256)), "text"),
    ],
    ids=range(6),
)
def test_damaged_containers(refusal, content, cause):
    assert cause in refusal(content)


PAST_LIMITS = {
    "archive depth": lambda: zipped({"a": zipped({"b": zipped({"c": gzip.compress(b"x")})})}),
    "members": lambda: zipped({str(n): "" for n in range(limits.MAX_ZIP_MEMBERS + 1)}),
    "xml depth": lambda: "<a>" * (limits.MAX_NESTING + 1),
    "json depth": lambda: "[" * (limits.MAX_NESTING + 1) + "]" * (limits.MAX_NESTING + 1),
    "json recursion": lambda: "[" * 200_000,
    "line": lambda: TEXT + "1;" * limits.MAX_LINE_CHARACTERS,
    "lines": lambda: TEXT + "\n" * limits.MAX_LINES,
    "xml tags": lambda: "<a/>" * (limits.MAX_XML_TAGS + 1),
    "columns": lambda: TEXT + "1;" * limits.MAX_COLUMNS + "1",
}


@pytest.mark.parametrize("name", PAST_LIMITS)
def test_limits(refusal, name):
    assert "the limit of" in refusal(PAST_LIMITS[name]())


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda content: zipped({"a": content})])
def test_the_size_limit_counts_unpacked_bytes(refusal, monkeypatch, pack):
    monkeypatch.setattr(text_files, "MAX_BYTES", 1 << 20)
    assert "limit of 1 MiB" in refusal(pack(b"\n" * (2 << 20)))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda content: zipped({"a": content})])
def test_blocks_may_end_inside_a_line_end_or_a_letter(read, refusal, monkeypatch, encoding, pack):
    monkeypatch.setattr(text_files, "BLOCK_BYTES", 7)
    lines = TEXT.splitlines()
    [series] = read(pack("\r\n".join(lines).encode(encoding))).series
    assert series.site == "Mühle"
    assert_holds(series, slots())
    lines[40] += "\0"
    assert "line 41: a zero byte" in refusal(pack("\r\n".join(lines).encode(encoding)))


def test_the_text_of_a_table_is_never_held_whole(write):
    path = write(TEXT + (";" + " " * 2000 + "\n") * 25_000)
    tracemalloc.start()
    try:
        assert_holds(read_file(path).series[0], slots())
        assert tracemalloc.get_traced_memory()[1] < 0.6 * path.stat().st_size
    finally:
        tracemalloc.stop()


def test_a_path_that_is_no_file(tmp_path):
    for path in (tmp_path, tmp_path / "absent.csv"):
        with pytest.raises(BadInputError, match=path.name):
            read_file(path)


def test_settings_files_must_be_unicode(write):
    assert text_files.read_text(write("é\r\nb".encode("utf-16"))) == "é\nb"
    with pytest.raises(BadInputError, match="line 2: not UTF-8"):
        text_files.read_text(write("a\né".encode("cp1252")))


def test_each_file_of_an_archive_may_be_a_site(read, refusal):
    rows = {"a.csv": "{s.iso},{s.kwh}", "b.csv": "{s.iso},{s.wh}"}
    content = zipped({name: table("start,load_kwh", row, slots()) for name, row in rows.items()})
    assert "--kind file=site" in refusal(content)
    a, b = read(content, kind=("file=site",)).series
    assert (a.site, b.site) == ("a", "b")
    assert_holds(b, slots(), 1000)
