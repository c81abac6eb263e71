"""A module for each format of problem. Each reader gives ProblemData, and notes what it assumed."""
