"""A map of a matched log."""

import numpy as np

from snowcore.gps.account import paragraphs
from snowcore.gps.match import Match
from snowcore.report.overlay import Tracing, overlay_page
from snowcore.streets.network import Network

MOST_DOTS = 200_000
MOST_REMARKS = 3  # of each kind; the command prints them all


def match_page(network: Network, match: Match) -> str:
    """The HTML of a map with each vehicle's drives and fixes, and the fixes that were dropped."""
    log = match.log
    dots = np.column_stack([log.lat, log.lon])
    every = len(log) // MOST_DOTS + 1
    dropped = np.ones(len(log), np.bool_)
    overlays = []
    for name, tracks in match.by_vehicle().items():
        fixes = np.concatenate([track.fixes for track in tracks])
        dropped[fixes] = False
        km = sum(track.length_m for track in tracks) / 1000
        lines = [track.line() for track in tracks]
        overlays.append(Tracing(f"{name} ({km:,.1f} km)", lines, dots[fixes[::every]]))
    if dropped.any():
        overlays.append(Tracing("Dropped points", dots=dots[dropped][::every]))
    remarks = [match.summary(), "Lines are the streets driven, and dots are the logged points."]
    if every > 1:
        remarks.append(f"One point in {every} is drawn.")
    remarks += [warning for account in log.accounts for warning in account.warnings][:MOST_REMARKS]
    remarks += map(" ".join, paragraphs(log.accounts)[:MOST_REMARKS])
    return overlay_page(network, f"GPS tracks in {network.area.name}", overlays, remarks)
