"""A local stand-in for any outside service: it records requests and replays answers."""

import json
import threading
import time
from dataclasses import dataclass
from email.message import Message
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit


@dataclass
class Seen:
    """A request that arrived."""

    path: str
    query: dict
    headers: Message
    body: bytes

    def json(self):
        return json.loads(self.body)


class LocalServer:
    """Use it in a `with`. A path with no answers gets 200 and `ok`, as a webhook would give."""

    def __init__(self):
        self.seen = []
        self._answers = {}
        server = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                url = urlsplit(self.path)
                body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
                server.seen.append(Seen(url.path, dict(parse_qsl(url.query)), self.headers, body))
                status, content, headers = server._next(url.path)
                self.send_response(status)
                for name, value in {"Content-Length": len(content), **headers}.items():
                    self.send_header(name, str(value))
                self.end_headers()
                self.wfile.write(content)

            do_POST = do_GET

            def log_message(self, *_):
                pass

        self._http = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self._http.server_port}"

    def answer(self, path, *answers):
        """Answers in turn, the last for good: each a body, a status, or (status, body, headers)."""
        self._answers[path] = list(answers)

    def at(self, path):
        """The requests to one path."""
        return [request for request in self.seen if request.path == path]

    def settings(self):
        """Environment variables that lead every outside address here, each to a path of its own."""
        paths = {"NOMINATIM": "", "SLACK": "", "MATTERMOST_WEBHOOK": None, "TEAMS_WEBHOOK": None}
        paths |= {"SLACK_WEBHOOK": "/slack", "OVERPASS": "/overpass", "NWS": "/nws"}
        paths |= {"OPEN_METEO": "/open-meteo", "MET_NORWAY": "/met-norway"}
        addresses = {
            f"SNOWCORE_{name}_URL": "" if path is None else self.url + path
            for name, path in paths.items()
        }
        return {**addresses, "SNOWCORE_RETRY_S": "0"}

    def _next(self, path):
        answers = self._answers.get(path, [b"ok"])
        answer = answers.pop(0) if len(answers) > 1 else answers[0]
        if not isinstance(answer, tuple):
            answer = (answer, b"", {}) if isinstance(answer, int) else (200, answer, {})
        status, body, headers = answer
        return status, body if isinstance(body, bytes) else json.dumps(body).encode(), headers

    def __enter__(self):
        threading.Thread(target=self._http.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self._http.shutdown()
        self._http.server_close()


def open_meteo_reply(start, snow_cm):
    """A forecast with these amounts for the hours from `start` on."""
    first = int(start.timestamp()) // 3600 + 1
    times = [3600 * (first + hour) for hour in range(len(snow_cm))]
    return {
        "utc_offset_seconds": 0,
        "hourly_units": {"time": "unixtime", "snowfall": "cm"},
        "hourly": {"time": times, "snowfall": snow_cm},
    }


def nominatim_match(name, shape, kind="boundary=administrative", osm_id=1, importance=0.5):
    """One entry of Nominatim's reply, for a shapely geometry."""
    west, south, east, north = map(str, shape.bounds)
    return {
        "osm_type": "relation" if shape.area else "node",
        "osm_id": osm_id,
        "display_name": name,
        **dict(zip(("class", "type"), kind.split("="), strict=True)),
        "importance": importance,
        "lat": str(shape.centroid.y),
        "lon": str(shape.centroid.x),
        "boundingbox": [south, north, west, east],
        "geojson": shape.__geo_interface__,
    }


def wait_for(condition, timeout_s=240):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + timeout_s
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited too long"
        time.sleep(0.1)
    return value
