"""The shortest tour of a user's own problem: found once, or kept short while it changes."""
