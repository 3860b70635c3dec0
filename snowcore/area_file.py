"""Release 1.0 showed this path in its manual. New programs import `load_area` from `snowcore`."""

from snowcore.area.file import load_area as load_area
