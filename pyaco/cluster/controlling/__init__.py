"""The controller at either pace: who works, on which colonies, and its socket and clock."""
