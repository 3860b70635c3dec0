"""After a storm: its record of passes, held against its plans and the area's standards."""
