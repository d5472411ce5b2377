"""Writes sheets of cells as Excel and OpenDocument workbooks."""

import datetime
import zipfile
from xml.sax.saxutils import escape, quoteattr

_ODS = "urn:oasis:names:tc:opendocument:xmlns"


def write_workbook(path, sheets, merges=()):
    """`sheets` maps names to rows. `merges` are (top, left, bottom, right) in the first, from 0."""
    {".xlsx": _xlsx, ".xls": _xls, ".ods": _ods}[path.suffix](path, sheets, merges)
    return path


def _xlsx(path, sheets, merges):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    for top, left, bottom, right in merges:
        book.worksheets[0].merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    book.save(path)


def _xls(path, sheets, merges):
    import xlwt

    book, as_date = xlwt.Workbook(), xlwt.easyxf(num_format_str="YYYY-MM-DD")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                if cell is not None:
                    sheet.write(row, column, cell, *[as_date] * isinstance(cell, datetime.date))
    for top, left, bottom, right in merges:
        book.get_sheet(0).merge(top, bottom, left, right)
    book.save(str(path))


def _ods(path, sheets, merges):
    spans = {
        (top, left): (bottom - top + 1, right - left + 1) for top, left, bottom, right in merges
    }
    tables = {}
    for name, rows in sheets.items():
        tables[name] = "".join(
            "<table:table-row>"
            + "".join(_ods_cell(cell, spans.get((r, c))) for c, cell in enumerate(cells or [None]))
            + "</table:table-row>"
            for r, cells in enumerate(rows)
        )
        spans = {}
    write_ods(path, tables)


def write_ods(path, tables):
    """`tables` maps names to the XML of their rows."""
    spaces = " ".join(f'xmlns:{name}="{_ODS}:{name}:1.0"' for name in ("office", "table", "text"))
    body = "".join(
        f"<table:table table:name={quoteattr(name)}>{rows}</table:table>"
        for name, rows in tables.items()
    )
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        kind = "application/vnd.oasis.opendocument.spreadsheet"
        archive.writestr("mimetype", kind, zipfile.ZIP_STORED)
        archive.writestr(
            "META-INF/manifest.xml", f'<manifest:manifest xmlns:manifest="{_ODS}:manifest:1.0"/>'
        )
        archive.writestr(
            "content.xml",
            f'<?xml version="1.0" encoding="UTF-8"?><office:document-content {spaces}><office:body>'
            f"<office:spreadsheet>{body}</office:spreadsheet></office:body></office:document-content>",
        )
    return path


def write_oversized(folder):
    """Small files that unfold to more than a workbook may hold."""
    import openpyxl

    far = openpyxl.Workbook()
    far.active["A1"], far.active["XFD1048576"] = "x", 1
    far.save(folder / "far.xlsx")
    one = 'office:value-type="float" office:value="1"'
    cell = f'<table:table-cell table:number-columns-repeated="16000" {one}/>'
    rows = f'<table:table-row table:number-rows-repeated="1000000">{cell}</table:table-row>'
    write_ods(folder / "repeated.ods", {"S": rows})
    write_workbook(folder / "far.xls", {"S": [["x"], *[[]] * 65_000, [*[None] * 255, 1]]})
    write_workbook(folder / "packed.xlsx", {"S": [["x", "y"], [1, 2]]})
    with (
        zipfile.ZipFile(folder / "packed.xlsx", "a", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
        book.open("xl/sharedStrings2.xml", "w") as member,
    ):
        for _ in range(401):
            member.write(b" " * 10**6)
    return sorted(folder.iterdir())


def _ods_cell(cell, span):
    if cell is None:
        return "<table:table-cell/>"
    if isinstance(cell, datetime.date):
        kind = f'office:value-type="date" office:date-value="{cell}"'
    elif isinstance(cell, str):
        kind = 'office:value-type="string"'
    else:
        kind = f'office:value-type="float" office:value="{cell!r}"'
    if span:
        kind += f' table:number-rows-spanned="{span[0]}" table:number-columns-spanned="{span[1]}"'
    return f"<table:table-cell {kind}><text:p>{escape(str(cell))}</text:p></table:table-cell>"
