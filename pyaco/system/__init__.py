"""The machine: its cores, memory, files, locks and signals. It knows of no problem or search."""
