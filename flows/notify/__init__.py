"""Posts to Slack, Mattermost and Teams."""

from snowcore.flows.notify.post import announce, tell

__all__ = ["announce", "tell"]
