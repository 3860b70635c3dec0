"""The area file: reading it, its beats, and writing a first one."""
