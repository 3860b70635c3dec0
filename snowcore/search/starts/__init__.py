"""The papers' constructions, as interchangeable starts of one search."""

from snowcore.search.starts.first import first_draft, resumed_draft

__all__ = ["first_draft", "resumed_draft"]
