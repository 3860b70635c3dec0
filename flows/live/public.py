"""The residents' files. They are made once in a while, however many people ask for them."""

import gzip
import json
import logging
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from hashlib import sha256
from typing import Any

from snowcore.flows.common import clock
from snowcore.flows.common.files import safe_name, write_atomically
from snowcore.flows.dispatch.areas import ServedArea
from snowcore.flows.dispatch.dispatcher import Dispatcher
from snowcore.flows.live.state import live_of
from snowcore.live.public_streets import DUE_WITHIN_S, public_geojson, public_streets
from snowcore.report.page import base_map
from snowcore.schemas.errors import InputError
from snowcore.schemas.residents import ResidentsSettings

PAGE, GEOJSON = "index.html", "streets.geojson"
RETRY_S = 10
SHOWN_FOR_S = 48 * 3600  # after a clearing's end

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class PublicFile:
    """Ready to send."""

    plain: bytes
    zipped: bytes
    tag: str

    @classmethod
    def of(cls, plain: bytes) -> "PublicFile":
        """From its content."""
        return cls(plain, gzip.compress(plain, 6), f'W/"{sha256(plain).hexdigest()[:24]}"')


class PublicFiles:
    """One area's files, in memory and on disk. Only one thread may call `renewal`."""

    def __init__(
        self, dispatcher: Dispatcher, served: ServedArea, page: Callable[..., str]
    ) -> None:
        self.files: dict[str, PublicFile] = {}
        self._live, self._served, self._page = live_of(dispatcher), served, page
        self._folder = dispatcher.home.path / "public" / safe_name(served.name)
        self._maker = ThreadPoolExecutor(1, "residents")
        self._making: Future[None] | None = None
        self._made_s = self._failed_s = float("-inf")
        self._made_for: ResidentsSettings | None = None
        with suppress(OSError):  # after a restart these serve until the map has been read
            names = (PAGE, GEOJSON) if served.area.residents else ()
            self.files = {name: PublicFile.of((self._folder / name).read_bytes()) for name in names}

    def renewal(self, settings: ResidentsSettings) -> Future[None] | None:
        """The making of new files, begun if need be. There is none while the files are fresh."""
        is_fresh = 0 <= clock.now_s() - self._made_s < 60 * settings.refresh_min
        if (is_fresh and settings == self._made_for) or time.monotonic() < self._failed_s + RETRY_S:
            return None
        if self._making is None or self._making.done():
            self._making = self._maker.submit(self._renew, settings)
        return self._making

    def _renew(self, settings: ResidentsSettings) -> None:
        try:
            now_s = clock.now_s()
            made = self._make(settings, now_s)
            self.files = {name: PublicFile.of(text.encode()) for name, text in made.items()}
            self._made_s, self._made_for = now_s, settings
            for name, file in self.files.items():
                write_atomically(self._folder / name, file.plain)
        except Exception as error:  # the last files say how old they are, and beat an error page
            self._failed_s = time.monotonic()
            trace = None if isinstance(error, InputError | OSError) else error
            log.error("The residents' page was not renewed: %s", error, exc_info=trace)

    def _make(self, settings: ResidentsSettings, now_s: float) -> dict[str, str]:
        served, as_of_s = self._served, now_s - 60 * settings.lag_min
        view = self._live.view(served.name)
        if view and not view.in_force and now_s > view.record.ends_at.timestamp() + SHOWN_FOR_S:
            view = None
        if view is None and served.network is None:
            served.refresh()
        if (network := view.network if view else served.network) is None:
            raise InputError(str(served.trouble))
        lanes = view.lanes_at(as_of_s) if view else None
        unserved = view.plan.unserved if view else []
        streets = public_streets(network, lanes, unserved, is_over=not (view and view.in_force))
        clearing: dict[str, Any] = {
            "state": streets.state,
            "priority": streets.priority,
            "clearedS": streets.cleared_s,
            "dueS": streets.due_s,
            "windowS": DUE_WITHIN_S,
            "asOfS": int(as_of_s),
            "nowS": int(now_s),
            "lagMin": round(settings.lag_min),
            "hasPlan": bool(view and view.in_force),
            "timezone": network.area.timezone,
            "isUs": network.area.units == "us",
        }
        title, drawn = f"Snow clearing in {served.name}", base_map(network)
        return {
            PAGE: self._page(title=title, notice=settings.notice, streets=drawn, clearing=clearing),
            GEOJSON: json.dumps(public_geojson(network, streets, as_of_s), separators=(",", ":")),
        }
