"""An xlsx file is a zip file of XML parts. This does to them what openpyxl does not."""

import io
import re
import zipfile
from datetime import datetime, timedelta
from typing import Any

from bnc.formats.patterns import regex

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
# Strict Open XML has names of its own for the same elements.
_USUAL_NAMES = {
    "http://purl.oclc.org/ooxml/spreadsheetml/main": MAIN,
    "http://purl.oclc.org/ooxml/officeDocument/relationships": _RELATIONSHIPS,
}
_ISO_CELL = regex(
    r"""(<(?:\w+:)?c\s[^<>]*\bt=["']d["'][^<>]*>\s*"""
    r"(?:<(?:\w+:)?f\b[^<]*(?:</(?:\w+:)?f>\s*)?)?<(?:\w+:)?v>)([^<]+)"
)
_ISO_DURATION = regex(r"P(?:([\d.]+)D)?T?(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.]+)S)?")
_ESCAPED_CELL = regex(r't="inlineStr"><is>(<t[^<>]*>[^<]*_x005F_[^<]*</t>)</is>')
_STRINGS = "xl/sharedStrings.xml"
_STRINGS_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"

# By their names. Latin-1 stands for their bytes, so that no part needs to be valid text.
Parts = dict[str, str]


def open_workbook(data: bytes) -> Any:
    """Read-only, with the saved values of its formulas, and all text still escaped."""
    from openpyxl.cell.text import Text
    from openpyxl.reader.excel import ExcelReader
    from openpyxl.xml.functions import iterparse

    def read_strings() -> None:
        # openpyxl's own undoes one escape, after which _x000D_ could be a return or that text.
        if (part := reader.package.find(_STRINGS_TYPE)) is not None:
            with reader.archive.open(part.PartName[1:]) as xml:
                for _, element in iterparse(xml):
                    if element.tag == f"{{{MAIN}}}si":
                        reader.shared_strings.append(Text.from_tree(element).content)
                        element.clear()

    reader = ExcelReader(io.BytesIO(_in_usual_form(data)), read_only=True, data_only=True)
    reader.read_strings = read_strings
    reader.read()
    return reader.wb


def with_shared_escapes(data: bytes) -> bytes:
    """A new workbook, in which openpyxl too reads _x005F_ as _: it does in shared strings only."""
    parts, strings = _unpacked(data), list[str]()

    def shared(cell: re.Match[str]) -> str:
        strings.append(f"<si>{cell[1]}</si>")
        return f't="s"><v>{len(strings) - 1}</v>'

    parts = {name: _ESCAPED_CELL.sub(shared, xml) for name, xml in parts.items()}
    if not strings:
        return data
    parts[_STRINGS] = f'<sst xmlns="{MAIN}">{"".join(strings)}</sst>'
    content_type = f'<Override PartName="/{_STRINGS}" ContentType="{_STRINGS_TYPE}"/>'
    link = f'<Relationship Id="text" Type="{_RELATIONSHIPS}/sharedStrings" Target="/{_STRINGS}"/>'
    for name, entry in ("[Content_Types].xml", content_type), ("xl/_rels/workbook.xml.rels", link):
        body, _, end = parts[name].rpartition("</")
        parts[name] = f"{body}{entry}</{end}"
    return _packed(parts, zipfile.ZIP_DEFLATED)


def _in_usual_form(data: bytes) -> bytes:
    # A workbook whose properties are damaged can still be read.
    parts, is_changed = _unpacked(data, without=("docProps/",)), False
    for name in (name for name in parts if name.endswith((".xml", ".rels"))):
        xml = parts[name]
        for strict, usual in _USUAL_NAMES.items():
            xml = xml.replace(f'="{strict}', f'="{usual}').replace(f"='{strict}", f"='{usual}")
        if 't="d"' in xml or "t='d'" in xml:
            xml = _ISO_CELL.sub(lambda cell: cell[1] + _in_milliseconds(cell[2].strip()), xml)
        parts[name], is_changed = xml, is_changed or xml != parts[name]
    return _packed(parts, zipfile.ZIP_STORED) if is_changed else data


def _in_milliseconds(iso: str) -> str:
    """Excel writes 08:30 as 08:29:59.99999979, which openpyxl would cut short."""
    if span := _ISO_DURATION.fullmatch(iso):
        days, hours, minutes, seconds = map(float, span.groups("0"))
        return f"PT{timedelta(days, seconds, minutes=minutes, hours=hours).total_seconds():.3f}S"
    if "." not in iso:
        return iso
    day, _, time = iso.rpartition("T")
    moment = datetime.fromisoformat(f"{day or '2000-01-01'}T{time}") + timedelta(microseconds=500)
    return (moment if day else moment.time()).isoformat(timespec="milliseconds")


def _unpacked(data: bytes, without: tuple[str, ...] = ()) -> Parts:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = (name for name in archive.namelist() if not name.startswith(without))
        return {name: archive.read(name).decode("latin-1") for name in names}


def _packed(parts: Parts, compression: int) -> bytes:
    with zipfile.ZipFile(data := io.BytesIO(), "w", compression) as archive:
        for name, xml in parts.items():
            archive.writestr(name, xml.encode("latin-1"))
    return data.getvalue()
