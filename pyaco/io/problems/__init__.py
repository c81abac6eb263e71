"""From files and data in memory to problems. detection.py chooses among the readers in formats/."""
