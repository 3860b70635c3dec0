"""Where the vehicles have been: logs in, and task times and progress out."""

from snowcore.flows.gps.intake import learned_times, progress_from_logs

__all__ = ["learned_times", "progress_from_logs"]
