"""Plain text as each chat service's message. Names from maps and users stay text."""

import html
import re
from datetime import datetime
from typing import Any, Literal
from zoneinfo import ZoneInfo

from snowcore.flows.common import clock
from snowcore.schemas.area import Area

ChatService = Literal["slack", "mattermost", "teams"]
Message = dict[str, Any]

MOST_CHARACTERS = 3500
_LINK = re.compile(r"(https?://[\w.:/%~\[\]-]+/reports/[\w./%-]+)")
_MARKDOWN = re.compile(r"[\\`*_\[\]<>#|~&]")
# The folders of a path, which may hold spaces, though not at their ends.
_FOLDERS = re.compile(
    r"""(?<![^\s'"(=])(?:/|[A-Z]:\\)(?:[^\s/\\:'"]+(?: [^\s/\\:'"]+){0,3}[/\\])+"""
)
_REPORT = re.compile(r"/(?:reports|published)/[\w-]{16,}/")


def local_time(moment: datetime, area: Area) -> str:
    """Such as `Thu 7 Jan 04:00`, in the area's time zone."""
    local = moment.astimezone(ZoneInfo(area.timezone))
    return f"{local:%a} {local.day} {local:%b %H:%M}"


def dated(text: str, area: Area | None) -> str:
    """The text with the area's date and time at the end of its first line."""
    if area is None:
        return text
    first, gap, rest = text.partition("\n")
    return f"{first} ({local_time(clock.now(), area)}){gap}{rest}"


def without_folders(text: str) -> str:
    """Files keep their names, but chat is told where the server keeps none but reports."""
    return _FOLDERS.sub(lambda found: found[0] if _REPORT.search(found[0]) else "", text)


def reply(service: ChatService, text: str, *, public: bool) -> Message:
    """The direct answer to a command. Only the asker sees it, where the service allows that."""
    if service == "teams":
        return {"type": "message", "text": _inert(_clipped(text)).replace("\n", "\n\n")}
    return {**posting(service, text), "response_type": "in_channel" if public else "ephemeral"}


def posting(service: ChatService, text: str) -> Message:
    """A message for the service's webhook."""
    text = _clipped(text)
    if service == "slack":
        return {"text": html.escape(text, quote=False)}
    if service == "mattermost":
        return {"text": _inert(text)}
    # A TextRun, unlike a TextBlock, is never read as Markdown.
    lines = [_LINK.sub("", line).strip() for line in text.splitlines()]
    card = {
        "$schema": "http://adaptivecards.io/schemas/adaptive-card.json",
        "type": "AdaptiveCard",
        "version": "1.2",
        "body": [
            {"type": "RichTextBlock", "inlines": [{"type": "TextRun", "text": line}]}
            for line in lines
            if line
        ],
        "actions": [
            {"type": "Action.OpenUrl", "title": _title(link), "url": link}
            for link in _LINK.findall(text)
        ],
    }
    attachment = {"contentType": "application/vnd.microsoft.card.adaptive", "content": card}
    return {"type": "message", "attachments": [attachment]}


def _title(link: str) -> str:
    return "Open the storm's record" if link.endswith("/storm.html") else "Open the report"


def _clipped(text: str) -> str:
    """Without the server's folders, and cut from the middle, as the link comes last."""
    text, half = without_folders(text), MOST_CHARACTERS // 2
    return text if len(text) <= MOST_CHARACTERS else f"{text[:half]}\n…\n{text[-half:]}"


def _inert(text: str) -> str:
    """Markdown that shows the text as it is, notifies nobody, and keeps links to reports."""
    parts = _LINK.split(text)
    for at in range(0, len(parts), 2):
        parts[at] = _MARKDOWN.sub(r"\\\g<0>", parts[at]).replace("@", "@\N{ZERO WIDTH SPACE}")
    return "".join(parts)
