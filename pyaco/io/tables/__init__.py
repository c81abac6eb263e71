"""Rows, cells and headings, from text, workbooks and data frames, whatever they hold."""
