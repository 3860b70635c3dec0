"""A notice at the top of a report or sheet that is no longer the one to drive by."""

import html
import logging
import re
from dataclasses import dataclass
from datetime import datetime
from urllib.parse import quote

from snowcore.flows.common import clock
from snowcore.flows.common.files import write_atomically
from snowcore.flows.common.settings import Settings
from snowcore.flows.home import Home
from snowcore.flows.notify.messages import local_time
from snowcore.flows.storms import recent_storms, replacement, storm_of
from snowcore.schemas.area import Area
from snowcore.schemas.event import PlanRecord
from snowcore.schemas.storm import Storm
from snowcore.storage.plans import recent_plans

RECORD_PAGE = "storm.html"
PLANS_MARKED = 10  # an older one leads to one of these, which leads on

_NOTICE = re.compile(rb'<div id="replaced".*?</div>', re.DOTALL)
_BODY = re.compile(rb"</head>\s*<body[^>]*>|^<body[^>]*>", re.MULTILINE)
_STYLE = (
    "position:sticky;top:0;z-index:9999;padding:.7rem 1rem;background:#fff3cd;color:#16222e;"
    "border:3px solid #a8231b;font:17px/1.4 system-ui,sans-serif"
)

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Staleness:
    """Why a plan is out of date."""

    home: Home
    words: str
    current: PlanRecord | None
    is_over: bool

    def notice(self, name: str, *, served: bool) -> str:
        """The notice for one of the plan's files. Its links hold on disk and when served."""
        folder, links = "../" * name.count("/"), []
        if self.current:
            is_there = (self.home.published / self.current.link / name).is_file()
            is_sheet = is_there and "/" in name
            there = quote(name) if is_there or not name else "report.html"
            what = "sheet" if is_sheet else "plan"
            links.append((f"{folder}../{self.current.link}/{there}", f"Open the current {what}"))
        if self.is_over and served:
            links.append((f"{folder}{RECORD_PAGE}", "See the storm's record"))
        anchors = " ".join(
            f'<a style="color:#1259a7" href="{to}">{text}</a>.' for to, text in links
        )
        words = html.escape(self.words)
        return f'<div id="replaced" role="alert" style="{_STYLE}"><b>{words}</b> {anchors}</div>'

    def marked(self, page: bytes, name: str, *, served: bool) -> bytes:
        """A page with the notice first in its body, in place of any earlier one."""
        at = body.end() if (body := _BODY.search(page)) else 0
        earlier = _NOTICE.match(page, at)
        notice = self.notice(name, served=served).encode()
        return page[:at] + notice + page[earlier.end() if earlier else at :]


def staleness(home: Home, area: Area, plan: PlanRecord, now: datetime) -> Staleness | None:
    """None while the plan is the one to drive by, or waits for its storm."""
    with home.database.connect():
        storm = storm_of(home.database, plan.plan_id)
        current = replacement(home.database, plan, now)
    if storm and storm.status(now) == "over" and not storm.is_replay:
        ended = (
            "was called off" if storm.is_withdrawn else f"ended {local_time(storm.ends_at, area)}"
        )
        words = f"Out of date: this plan's storm {ended}."
        return Staleness(home, words, current, is_over=True)
    if current:
        words = f"Replaced: a newer plan was made {local_time(current.created_at, area)}."
        return Staleness(home, f"{words} Do not drive by this one.", current, is_over=False)
    return None


def mark_replaced(home: Home, area: Area) -> None:
    """Put the notice into the published pages of the area's latest plans. Never raises."""
    try:
        for plan in recent_plans(home.database, area.name, limit=PLANS_MARKED):
            if stale := staleness(home, area, plan, clock.now()):
                folder = home.published / plan.link
                for path in folder.rglob("*.html"):
                    page, name = path.read_bytes(), path.relative_to(folder).as_posix()
                    if (marked := stale.marked(page, name, served=False)) != page:
                        write_atomically(path, marked)
    except Exception as error:  # the new plan stands, and the service marks what it serves
        log.warning("Replaced reports were not marked as such: %s", error)


def latest_storm(home: Home, area: Area) -> Storm | None:
    """The last storm that has begun and has a plan."""
    storms = recent_storms(home.database, area.name)
    begun = [each for each in storms if each.plan_id and each.status(clock.now()) != "coming"]
    recorded = [each for each in begun if not (each.is_replay or each.is_withdrawn)]
    return max(recorded, key=lambda each: each.began_at, default=None)


def record_url(settings: Settings, link: str) -> str:
    """Where the service shows the record of the storm that a plan belongs to."""
    return settings.report_url(link).removesuffix("report.html") + RECORD_PAGE
