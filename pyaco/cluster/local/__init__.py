"""Workers that the controller starts on its own machine."""
