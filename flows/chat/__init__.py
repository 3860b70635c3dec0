"""Commands from Slack, Mattermost and Teams, and their answers."""
