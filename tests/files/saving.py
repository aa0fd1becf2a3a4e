"""A table, saved in the many ways that spreadsheets save it."""

import csv
import io
from functools import partial

import xlsxwriter
import xlwt
from odf import opendocument, table, text


def as_csv(rows, encoding="utf-8", separator=",", decimal=".", group="", ending="\n", quoting=csv.QUOTE_MINIMAL):
    def shown(cell):
        return (
            f"{cell:,}".translate(str.maketrans({",": group, ".": decimal})) if isinstance(cell, int | float) else cell
        )

    out = io.StringIO()
    csv.writer(out, delimiter=separator, lineterminator=ending, quoting=quoting).writerows(
        [map(shown, row) for row in rows]
    )
    return out.getvalue().encode(encoding)


def as_xlsx(rows, **cell_format):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"strings_to_formulas": False, "default_date_format": "yyyy-mm-dd hh:mm"}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                sheet.write(
                    number,
                    column,
                    cell,
                    book.add_format(cell_format) if cell_format and isinstance(cell, float) else None,
                )
    return out.getvalue()


def as_xls(rows):
    book, out = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Sheet1")
    for number, row in enumerate(rows):
        for column, cell in enumerate(row):
            sheet.write(number, column, cell)
    book.save(out)
    return out.getvalue()


def as_ods(rows, repeated=1, floats="float"):
    book, sheet, out = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Sheet1"), io.BytesIO()
    for row in rows:
        sheet.addElement(line := table.TableRow(numberrowsrepeated=repeated))
        for cell in row:
            kind = {"valuetype": "string"} if isinstance(cell, str) else {"valuetype": "float", "value": cell}
            if isinstance(cell, float):
                kind["valuetype"] = floats
            line.addElement(place := table.TableCell(**kind))
            place.addElement(text.P(text=str(cell)))
    book.spreadsheet.addElement(sheet)
    book.write(out)
    return out.getvalue()


def with_total(rows):
    sums = ["" if isinstance(column[0], str) else round(sum(column), 6) for column in zip(*rows[1:])]
    return [*rows, ["Total", *sums[1:]]]


WAYS = {
    "plain": as_csv,
    "mark and CRLF": partial(as_csv, encoding="utf-8-sig", ending="\r\n"),
    "old Mac": partial(as_csv, ending="\r"),
    "Unicode text": partial(as_csv, encoding="utf-16", separator="\t"),
    "all quoted": partial(as_csv, quoting=csv.QUOTE_ALL, group=","),
    "German": partial(as_csv, separator=";", decimal=",", group="."),
    "French": partial(as_csv, separator=";", decimal=",", group="\u00a0"),
    "declared separator": lambda rows: b"sep=;\n" + as_csv(rows, separator=";"),
    "titles and gaps": lambda rows: as_csv(
        [["Our system"], ["Issued", "2024"], [], rows[0], [], *rows[1:], [], ["Source: our own records"]]
    ),
    "upper case": lambda rows: as_csv([[f" {heading.upper().replace('_', ' ')} " for heading in rows[0]], *rows[1:]]),
    "total": lambda rows: as_csv(with_total(rows)),
    "xlsx": as_xlsx,
    "xlsx, set in": lambda rows: as_xlsx([["Our system"], [], *(["", *row] for row in with_total(rows))]),
    "xls": as_xls,
    "ods": as_ods,
}
