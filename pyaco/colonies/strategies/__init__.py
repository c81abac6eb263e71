"""A user's own rule for who sends to whom and when: its interface, loading, asking and digest."""
