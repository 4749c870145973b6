"""Spreadsheet workbooks, which are named so that the user knows what to export."""

from xasquad.files.source import Source

_ZIP, _OFFICE_97 = b"PK\x03\x04", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
# The container's signature, something that only this kind holds, and its name.
_KINDS = (
    (_ZIP, b"xl/workbook", "an Excel workbook"),
    (_ZIP, b"opendocument.spreadsheet", "an OpenDocument spreadsheet workbook"),
    (_OFFICE_97, "Workbook".encode("utf-16-le"), "an Excel workbook"),
    (b"CPYA", b"CPYA", "an Origin project"),
    (b"CPYUA", b"CPYUA", "an Origin project"),
)


def refuse_workbook(source: Source) -> None:
    for signature, mark, kind in _KINDS:
        if source.read(0, len(signature)) == signature and source.find(mark) >= 0:
            raise source.error(f"this is {kind}, whose spreadsheets are not read; save the sheet as CSV")
    if source.read(0, len(_ZIP)) == _ZIP:
        raise source.error("this is a zip archive; unpack it, and name a file in it")
