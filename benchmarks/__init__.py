"""Each benchmark runs from the checkout, as `python -m benchmarks.FOLDER.NAME`."""
