"""The rows of a log in an Excel workbook, from every sheet that has positions."""

import io
import re
import warnings
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from snowcore.gps.account import quoted
from snowcore.gps.columns import has_position
from snowcore.gps.headings import VEHICLE, matching
from snowcore.gps.sheet import HEADER_WITHIN_LINES, Record, Sheet
from snowcore.schemas.errors import InputError
from snowcore.schemas.gps import GpsColumns

# A sheet's name is no vehicle's if it is one of these, or a date.
_GENERAL = re.compile(
    r"(?i)(sheet|tabelle|feuil|blad|page|data|report|export|log|positions)s? ?\d*|\d+([-. ]\d+){2}"
)


def workbook_points(data: bytes, source: str, named: GpsColumns, sheet: Sheet) -> Iterator[Record]:
    """Each row by its headings. Sheets that were left out go into `sheet`."""
    import openpyxl  # slow to load, and seldom needed

    used: list[str] = []
    unused: list[str] = []
    spelt: dict[str, str] = {}  # each heading as it was first written
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles that it does not know
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        for page in book.worksheets:
            page.reset_dimensions()  # some exporters state them wrongly
            around = {} if _GENERAL.fullmatch(page.title) else {"sheet": page.title}
            for record in _records(page.iter_rows(values_only=True), around, named):
                used += [page.title] * (page.title not in used)
                yield {spelt.setdefault(key.casefold(), key): cell for key, cell in record.items()}
            unused += [page.title] * (page.title not in used)
    except Exception as error:  # openpyxl has no error of its own for a damaged file
        raise InputError(f"{source}: a damaged Excel file ({type(error).__name__})") from None
    if not used:
        raise InputError(
            f"{source}: no sheet has rows under headings of latitude and longitude. Name them in "
            "the area file, as gps.columns.lat and gps.columns.lon"
        )
    if unused:
        sheet.remarks.append(f"Sheets left out, as they have no positions: {quoted(unused)}.")


def _records(
    rows: Iterable[tuple[Any, ...]], around: Record, named: GpsColumns
) -> Iterator[Record]:
    rows = iter(rows)
    for row in islice(rows, HEADER_WITHIN_LINES):
        header = ["" if cell is None else str(cell).strip() for cell in row]
        if has_position(header, named) and sum(map(bool, header)) > 1:
            break
        around = around | _titled_vehicle(header)
    else:
        return
    places = {name: header.index(name) for name in header if name}
    for row in rows:
        cells = {name: row[place] for name, place in places.items() if place < len(row)}
        if any(cell not in (None, "") for cell in cells.values()):
            yield around | cells


def _titled_vehicle(cells: list[str]) -> Record:
    """The vehicle in a row above the headings, such as `Device:` and `truck-1`."""
    parts = [part.strip() for cell in cells for part in cell.split(":", 1) if part.strip()]
    is_vehicle = len(parts) == 2 and matching(parts[:1], VEHICLE)
    return {f"title.{parts[0]}": parts[1]} if is_vehicle else {}
