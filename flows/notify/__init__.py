"""Posts to Slack, Mattermost and Teams."""

from snowcore.flows.notify.post import announce

__all__ = ["announce"]
