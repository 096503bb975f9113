"""Small files that would take much memory to open, and large ones that are quick to make."""

import io
import struct
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

import xlwt
from openpyxl import Workbook, load_workbook
from openpyxl.styles import Font

TABLE = [["nazwa", "kwota"], ["a", 1.5], ["b", 2]]
ODS = "application/vnd.oasis.opendocument.spreadsheet"


def zip_of(files):
    """Its files carry no time, so the same ones give the same bytes."""
    with ZipFile(output := io.BytesIO(), "w", ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(ZipInfo(name), content, ZIP_DEFLATED)
    return output.getvalue()


def edited(content, name, edit):
    """A ZIP with one of its files changed."""
    archive = ZipFile(io.BytesIO(content))
    return zip_of({one: archive.read(one) for one in archive.namelist()} | {name: edit(archive.read(name))})


def xlsx(far=None, value=None, *, like=None, on_another_sheet=False):
    """With no value, the far cell is only formatted."""
    workbook = load_workbook(io.BytesIO(like)) if like else Workbook()
    sheet = workbook.worksheets[-1]
    if not like:
        sheet.title = "Dane"
        for row in TABLE:
            sheet.append(row)
    if far:
        cell = (workbook.create_sheet("Notatki") if on_another_sheet else sheet)[far]
        cell.value, cell.font = value, Font(bold=True)
    workbook.save(output := io.BytesIO())
    return output.getvalue()


def xls(value=None):
    workbook = xlwt.Workbook()
    sheet = workbook.add_sheet("Dane")
    for row, cells in enumerate(TABLE):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    sheet.write(65535, 255, value, xlwt.easyxf("font: bold on"))
    workbook.save(output := io.BytesIO())
    return output.getvalue()


def ods(value=None):
    def cell(text):
        return f'<table:table-cell office:value-type="string"><text:p>{text}</text:p></table:table-cell>'

    def row(cells, times=1):
        return f'<table:table-row table:number-rows-repeated="{times}">{cells}</table:table-row>'

    gap = '<table:table-cell table:number-columns-repeated="16383"/>'
    last = cell(value) if value else '<table:table-cell table:style-name="bold"/>'
    rows = [*(row("".join(map(cell, cells))) for cells in TABLE), row(gap, 1048572), row(gap + last)]
    table = f'<table:table table:name="Dane">{"".join(rows)}</table:table>'
    content = f"<office:document-content><office:body>{table}</office:body></office:document-content>"
    return zip_of({"mimetype": ODS, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})


def xlsb_sheet():
    """Only the records of a row and of a number, at XFD1048576."""
    records = b"\x00\x04" + struct.pack("<I", 1048575) + b"\x05\x10" + struct.pack("<IId", 16383, 0, 1)
    return zip_of({"xl/workbook.bin": b"", "xl/worksheets/sheet1.bin": records})


def with_rows(rows):
    """An XLSX with this XML under its table."""
    return edited(
        xlsx(), "xl/worksheets/sheet1.xml", lambda xml: xml.replace(b"</sheetData>", rows + b"</sheetData>")
    )


def with_one_long_text_everywhere():
    """Its one shared text of 100 kB stands in 50,000 cells."""
    rows = b'<row><c t="s"><v>0</v></c></row>' * 50_000
    archive = ZipFile(io.BytesIO(with_rows(rows)))
    shared = f"<sst><si><t>{'x' * 100_000}</t></si><si><t>a</t></si><si><t>b</t></si><si><t>c</t></si></sst>"
    return zip_of({one: archive.read(one) for one in archive.namelist()} | {"xl/sharedStrings.xml": shared})
