"""The fixes in a receiver's NMEA 0183 sentences."""

import re
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from itertools import groupby
from typing import Any

import pynmea2

from snowcore.gps.sheet import Record
from snowcore.schemas.errors import InputError

SENTENCE = re.compile(r"\$[A-Z]{2}(?:RMC|GGA|GLL|ZDA),[^$\s\"]{0,200}")
NO_FIX_QUALITIES = (0, 6, 7, 8)  # none, estimated, typed in, simulated


def nmea_points(text: str, source: str) -> Iterator[Record]:
    """A fix for each run of sentences with one time of day. A damaged one is a fix not valid."""
    sentences = [_parsed(found[0]) for found in SENTENCE.finditer(text)]
    dated = (datetime.combine(s["day"], s["clock"]) for s in sentences if s.get("day"))
    if (last := next(dated, None)) is None:
        raise InputError(f"{source}: no sound RMC or ZDA sentence gives the date; log those too")
    for clock, run in groupby(sentences, lambda sentence: sentence.get("clock")):
        if clock is None:
            yield from ({"valid": False} for _ in run)
            continue
        parts = list(run)
        fix = {key: value for part in parts for key, value in part.items()}
        moment = datetime.combine(fix.pop("day", None) or last.date(), fix.pop("clock"))
        if not any(part.get("day") for part in parts):  # it may be past midnight
            moment += timedelta(days=round((last - moment) / timedelta(days=1)))
        last = moment
        if "valid" in fix:
            yield fix | {"time": moment.isoformat(), "valid": all(p.get("valid", 1) for p in parts)}


def _parsed(line: str) -> Record:
    try:
        said: Any = pynmea2.parse(line)
        if not isinstance(said.timestamp, time):
            return {}
        fields: Record = {"clock": said.timestamp}
        if said.sentence_type in ("RMC", "ZDA") and isinstance(said.datestamp, date):
            fields["day"] = said.datestamp
        if said.sentence_type == "ZDA":
            return fields
        if said.sentence_type == "GGA":
            fields |= {"valid": said.gps_qual not in NO_FIX_QUALITIES, "hdop": said.horizontal_dil}
        else:
            fields["valid"] = said.status == "A" and said.data[-1] not in ("N", "M", "S")
            fields["valid"] &= said.data[11:12] != ["E"]  # RMC's mode: estimated
        return fields | {"lat": said.latitude, "lon": said.longitude}
    except (ValueError, TypeError, AttributeError, OverflowError):
        return {}
