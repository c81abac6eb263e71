"""From files and data in memory to cities and costs. Nothing here imports Problem, which uses it.

detection.py chooses among the readers in formats/. CSV, workbooks and JSON records share tables/.
"""
