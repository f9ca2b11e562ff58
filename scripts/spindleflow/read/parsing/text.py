"""Text and spreadsheets, however they were saved, as rows of trimmed cells."""

import codecs
import csv
import re
import unicodedata
import zipfile
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from spindleflow.core.messages.errors import InputError
from spindleflow.read.parsing.workbooks import read_sheets

_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
MAX_TABLE_BYTES = 100_000_000
_DELIMITERS = ("\t", ";", "|", ",")
_COMMENT = re.compile(r"#(\s|#|$)")
"""Not `#DIV/0!` or `#12`, which are cells."""
_SPACED_TIME = (
    r"([\d.]+,)*((\d+\.\d+\.\d+|\d+\.? [^\W\d]+\.? \d{4}) +[\d:.]+( [AP]M)?,|[\d:.]+ [AP]M,)"
)
_SPACED = re.compile(rf"\s*(?!{_SPACED_TIME})-?[\d.,:]*\d +(?![AaPp][Mm]\b)[-\w]")
"""A number and a space start the line, other than within a time that a comma ends."""
_INVISIBLE = re.compile("[\ufeff\u200b\x1a]")


class Row(NamedTuple):
    line: int
    cells: list[str]

    def get(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def read_bytes(path: Path, count: int = -1) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(count)
    except FileNotFoundError:
        raise InputError(path, "there is no such file", "Check the path") from None
    except OSError as error:
        raise InputError(path, f"it cannot be read ({error.strerror})", "Check the path") from None


def read_text(path: Path) -> str:
    """UTF-8, UTF-16, UTF-32 or Windows-1252, with any line ending."""
    raw = read_bytes(path)
    marked = [encoding for bom, encoding in _BOMS if raw.startswith(bom)]
    head = raw[:400]
    if not marked and head.count(0) > len(head) / 3:
        marked = ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    for encoding in marked[:1] or ["utf-8", "cp1252"]:
        try:
            text = raw.decode(encoding)
        except UnicodeDecodeError as error:
            if encoding == "utf-8" and not raw.decode(errors="ignore").isascii():
                line = raw.count(b"\n", 0, error.start) + 1
                cause = f"line {line} is not UTF-8, though other parts are"
                raise InputError(path, cause, "Retype that line's accents") from None
            continue
        if "\0" not in text.rstrip("\0"):
            text = _INVISIBLE.sub("", text.rstrip("\0")).replace("\xa0", " ")
            return unicodedata.normalize("NFC", text.replace("\r\n", "\n").replace("\r", "\n"))
    raise InputError(path, "it is not text in a known encoding", "Save it as UTF-8 text or .xlsx")


def read_rows(path: Path, *, split_spaces: bool = False, sheet: str = "") -> list[Row]:
    """The rows that hold something, without comments that start with `# `."""
    rows = [row for row in _filled_rows(path, split_spaces, sheet) if not _is_comment(row)]
    indent = min((next(k for k, cell in enumerate(row.cells) if cell) for row in rows), default=0)
    return [Row(line, cells[indent:]) for line, cells in rows]


def read_comments(path: Path, sheet: str = "") -> list[Row]:
    """The comments, split into cells: MNE and NumPy write a table's header as one."""
    if _is_workbook(path):
        lines = [(row.line, "\t".join(row.cells)) for row in _workbook(path, sheet)]
    else:
        lines = list(enumerate(read_text(path).split("\n"), 1))
    comments = []
    for line, text in lines:
        text = text.replace('"', "").strip(" \t,;|")
        if _COMMENT.match(text):
            cells = re.split(r"[\t,;|]", text.lstrip("# "))
            comments.append(Row(line, [cell.strip() for cell in cells]))
    return comments


def _is_comment(row: Row) -> bool:
    return bool(_COMMENT.match(next(cell for cell in row.cells if cell)))


def _is_workbook(path: Path) -> bool:
    """Whether it is a workbook. A file too large for a table is refused before it is read."""
    workbook = read_bytes(path, 4) == b"PK\x03\x04"
    size = path.stat().st_size
    if workbook:
        with suppress(zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
            size = sum(member.file_size for member in archive.infolist())
    refuse_huge(path, size)
    return workbook


def refuse_huge(path: Path, size: int) -> None:
    if size > MAX_TABLE_BYTES:
        cause = f"it holds {size / 1e6:.0f} MB, which is too much for a table"
        raise InputError(path, cause, "Check that it is not the signal, or a value per sample")


def _filled_rows(path: Path, split_spaces: bool, sheet: str) -> list[Row]:
    rows = _workbook(path, sheet) if _is_workbook(path) else _split(path, split_spaces)
    rows = [Row(line, [cell.strip() for cell in cells]) for line, cells in rows]
    for _, cells in rows:
        while cells and not cells[-1]:
            cells.pop()
    return [row for row in rows if row.cells]


def _split(path: Path, split_spaces: bool) -> list[Row]:
    lines = read_text(path).split("\n")
    declared = re.fullmatch(r'"?sep=(.)"?', lines[0], re.IGNORECASE)
    if declared:
        lines[0] = ""
    delimiter = declared[1] if declared else _delimiter(lines, split_spaces)
    if delimiter == " ":
        return [Row(k, line.split()) for k, line in enumerate(lines, 1)]
    lines = ["" if _COMMENT.match(line) else line + "\n" for line in lines]
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [Row(reader.line_num, cells) for cells in reader]
    except csv.Error as error:
        raise InputError(path, f"line {reader.line_num}: {error}", "Check its quotes") from None
    for line, cells in rows:
        if any("\n" in cell and delimiter in cell.partition("\n")[2] for cell in cells):
            raise InputError(path, f"a quote before line {line} is not closed", "Remove it")
    return rows


def _delimiter(lines: list[str], split_spaces: bool) -> str:
    """The first delimiter that most lines have. A comma comes last: it may be a decimal one."""
    filled = [line for line in lines if line.strip() and not _COMMENT.match(line)][-200:]
    bare = [re.sub(r'"[^"]*"', "", line) for line in filled]
    counts = Counter(d for line in bare for d in _DELIMITERS if d in line)
    counts[" "] = sum(bool(_SPACED.match(line)) for line in bare) if split_spaces else 0
    order = (*_DELIMITERS[:3], " ", ",")
    common = [d for d in order if counts[d] and 2 * counts[d] >= len(bare)]
    return common[0] if common else max(_DELIMITERS, key=lambda d: counts[d])


def sheet_names(path: Path) -> list[str]:
    """The names of a workbook's sheets that hold something. A text file has none."""
    return list(read_sheets(path)) if _is_workbook(path) else []


def _workbook(path: Path, sheet: str) -> list[Row]:
    """The rows of a sheet. Without a name, it is the first that has more than a note."""
    sheets = read_sheets(path)
    tables = [rows for rows in sheets.values() if any(sum(map(bool, x)) > 1 for _, x in rows)]
    rows = sheets[sheet] if sheet else next(iter(tables or sheets.values()), [])
    return [Row(*row) for row in rows]
