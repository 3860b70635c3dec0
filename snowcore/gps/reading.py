"""From a log's table to its fixes, with an account of every choice."""

import numpy as np
import pandas as pd

from snowcore.common.arrays import Flags, Floats, Ints
from snowcore.gps import headings
from snowcore.gps.account import Account, far_dates, quoted
from snowcore.gps.columns import filled, named_column
from snowcore.gps.headings import plain
from snowcore.gps.moves import Fixes, in_whole_minutes, is_newest_first
from snowcore.gps.positions import position_columns, read_positions
from snowcore.gps.quality import unfit_fixes
from snowcore.gps.sheet import LINE_END, Sheet
from snowcore.gps.stamps import names_no_zone
from snowcore.gps.states import read_states, speaks_of_work
from snowcore.gps.which_time import time_columns, times_in, zone_of
from snowcore.gps.which_vehicle import file_vehicle, names_in, one_spelling, vehicle_column
from snowcore.schemas.area import Area
from snowcore.schemas.errors import InputError
from snowcore.schemas.gps import GpsSettings

MOST_NAMES = 10_000
JUDGED_FIXES = 100_000  # enough to tell the vehicles' column
BATCH_S = 120.0  # rows that share times farther apart than this were stamped in batches
NO_POSITION = "without a valid position"
NO_TIME = "without a valid time"
NO_VEHICLE = "without a vehicle"
REPEATED = "repeated"


def read_fixes(
    sheet: Sheet, source: str, file_name: str, settings: GpsSettings, area: Area | None
) -> tuple[pd.DataFrame, Account]:
    """A table for `Log.from_frame`, and how it was made."""
    rows = sheet.rows
    if rows.empty:
        raise InputError(f"{source}: the log has no points with a latitude and a longitude")
    account = Account(source, len(rows), remarks=sheet.remarks, warnings=sheet.warnings)
    position = position_columns(rows, source, settings.columns)
    account.columns = {"vehicle": [], "time": [], "position": list(dict.fromkeys(position))}
    lat, lon = read_positions(sheet, position, source, settings.crs)
    placed = (np.abs(lat) <= 90) & (np.abs(lon) <= 180) & ((lat != 0) | (lon != 0))
    time_s = _times(sheet, settings, area, account)
    timed = np.isfinite(time_s)
    lacking = unfit_fixes(rows, settings, account) | {NO_POSITION: ~placed, NO_TIME: ~timed}
    sound = ~np.any(list(lacking.values()), axis=0)
    names = _vehicles(sheet, Fixes(time_s, lat, lon), sound, settings, area, account, file_name)
    for valid, role, cause in (
        (placed, "position", "is no position in degrees; for a grid, set gps.crs"),
        (timed, "time", "is no date and time; set gps.columns.time or gps.time_format"),
    ):
        if not valid.any():
            found = ", ".join(f"{n} = {str(rows[n].iloc[0])[:60]!r}" for n in account.columns[role])
            raise InputError(f"{source}: {sheet.unit} {rows.index[0]}: {found} {cause}")
    lacking[NO_VEHICLE] = (names == "").to_numpy()
    kept = np.ones(len(rows), np.bool_)
    for reason, bad in lacking.items():
        account.dropped[reason] = int((bad & kept).sum())
        kept &= ~bad
    if not kept.any():
        raise InputError(f"{source}: no {sheet.unit} has a position, a time and a vehicle at once")

    # A row without a position may still say that the blade went down.
    vehicle = pd.factorize(names)[0]
    order = np.flatnonzero(timed & ~lacking[NO_VEHICLE])
    if is_newest_first(time_s[order], vehicle[order]):
        order = order[::-1]
        account.remarks.append("The newest row is first.")
    goes_on = kept & (rows[LINE_END] != True).to_numpy() if LINE_END in rows else kept  # noqa: E712
    order = order[np.lexsort((goes_on[order], time_s[order], vehicle[order]))]
    working = _working(rows.iloc[order], vehicle[order], settings, account)
    fixes = pd.DataFrame({"vehicle": names, "time_s": time_s, "lat": lat, "lon": lon}).iloc[order]
    fixes = _kept(fixes.assign(working=working), vehicle[order], kept[order])
    account.warnings += far_dates(source, fixes["time_s"].to_numpy())
    taken = {name for names in account.columns.values() for name in names} | {LINE_END}
    if unused := [n for n in rows if n not in taken and repr(n) not in " ".join(account.remarks)]:
        account.remarks.append(f"Columns not used: {quoted(unused)}.")
    return _spread(fixes, account), account


def _times(sheet: Sheet, settings: GpsSettings, area: Area | None, account: Account) -> Floats:
    zone = settings.timezone or (area.timezone if area and not sheet.is_drawing else "UTC")
    columns = account.columns["time"] = time_columns(sheet, settings, zone, account)
    if columns:
        if settings.epoch_is_local:
            zone = settings.timezone or (area.timezone if area else zone)
        if settings.epoch_is_local or names_no_zone(sheet.rows[columns[-1]]):
            account.remarks.append(f"Times were taken to be in {zone_of(columns, zone)}.")
        return times_in(sheet, columns, account.source, settings, zone)
    if sheet.is_drawing:
        return np.zeros(len(sheet.rows))
    raise InputError(
        f"{account.source}: no column of times was found; name it in the area file, as "
        "gps.columns.time"
    )


def _vehicles(
    sheet: Sheet,
    fixes: Fixes,
    sound: Flags,
    settings: GpsSettings,
    area: Area | None,
    account: Account,
    file_name: str,
) -> pd.Series:
    rows, stem = sheet.rows, file_vehicle(file_name)
    if settings.columns.vehicle:
        column: str | None = named_column(rows, account.source, "vehicle", settings.columns.vehicle)
    elif sound.any():
        order = np.flatnonzero(sound)
        order = order[np.argsort(fixes.time_s[order], kind="stable")][:JUDGED_FIXES]
        taken = {name for names in account.columns.values() for name in names}
        free = rows[[n for n in rows if n not in taken and n not in settings.columns.blade]]
        fleet = [name for kind in area.vehicles for name in kind.names] if area else []
        known = set(map(plain, [*fleet, *settings.vehicles]))
        judged = Fixes(*(values[order] for values in fixes))
        column = vehicle_column(free.iloc[order], judged, known, account, drawn=sheet.is_drawing)
    else:
        column = next(iter(filled(rows, headings.VEHICLE)), None)
    if column is None:
        account.remarks.append(f"The vehicle is called {stem!r}, after the file.")
        return pd.Series(stem, rows.index)
    account.columns["vehicle"] = [column]
    names = names_in(rows[column])
    if names.nunique() > MOST_NAMES:
        raise InputError(
            f"{account.source}: column {column!r} is past the limit of {MOST_NAMES:,} vehicles; "
            "name the right one in the area file, as gps.columns.vehicle"
        )
    return one_spelling(names.replace("", stem) if sheet.is_drawing else names, account)


def _working(rows: pd.DataFrame, vehicle: Ints, settings: GpsSettings, account: Account) -> Ints:
    source, taken = account.source, {name for names in account.columns.values() for name in names}
    named = [named_column(rows, source, "blade", name) for name in settings.columns.blade]
    free = [name for name in rows if name not in taken]
    guessed = [n for n in free if headings.is_state(n) or headings.matching([n], headings.EVENT)]
    states = read_states(rows[named or guessed], vehicle, settings.working, bool(named))
    if not states.columns and not named:
        worded = [n for n in free if n not in guessed and speaks_of_work(rows[n], settings.working)]
        states = read_states(rows[guessed + worded], vehicle, settings.working, named=False)
    if not states.columns:
        for name, values in states.unread.items():
            raise InputError(
                f"{source}: column {name!r} holds {quoted(values)}; list the values that mean "
                "clearing in the area file, as gps.working"
            )
        if settings.working:
            account.warnings.append(
                f"{source}: no column was found with the values of gps.working; name it as "
                "gps.columns.blade."
            )
    account.columns["tools"] = states.columns
    account.remarks += states.remarks
    return states.working


def _kept(fixes: pd.DataFrame, vehicle: Ints, kept: Flags) -> pd.DataFrame:
    """A move counts as clearing only if no row that is left out within it says otherwise."""
    if kept.all():
        return fixes
    next_s = fixes["time_s"].where(kept).groupby(vehicle).bfill()
    within = fixes["working"].where(kept | (fixes["time_s"] < next_s))
    least = within.groupby([vehicle, np.cumsum(kept)]).transform("min")
    return fixes.assign(working=least)[kept]


def _spread(fixes: pd.DataFrame, account: Account) -> pd.DataFrame:
    """Fixes that share a whole minute are spread over it. Longer batches are refused."""
    time_s = fixes["time_s"].to_numpy()
    repeated = fixes.duplicated(["vehicle", "time_s", "lat", "lon"], keep="last") & (time_s > 0)
    account.dropped[REPEATED] = int(repeated.sum())
    account.dropped = {reason: count for reason, count in account.dropped.items() if count}
    fixes = fixes[~repeated]
    gaps_s = fixes.groupby("vehicle")["time_s"].diff().dropna()
    if not time_s.any() or not (gaps_s == 0).any():
        return fixes
    shared = f"{account.source}: most fixes share their time in {quoted(account.columns['time'])}"
    cure = "name the column of each fix's own time as gps.columns.time"
    if np.ptp(time_s) == 0:
        account.warnings.append(f"{shared}, so no speeds are known; {cure}.")
    elif (gaps_s == 0).mean() > 0.6 and gaps_s[gaps_s > 0].min() > BATCH_S:
        raise InputError(f"{shared}; {cure}")
    elif in_whole_minutes(time_s):
        minute = fixes.groupby(["vehicle", "time_s"])["lat"]
        account.remarks.append(
            "Times are whole minutes, so each minute's fixes were spread over it."
        )
        within_s = 60 * minute.cumcount() / minute.transform("size")
        return fixes.assign(time_s=fixes["time_s"] + within_s.round(3))
    return fixes
