"""Spreadsheets as people save them, and the model of choosing rows that add up.

`delimited` and `workbook` give a `grid` of cells, `table` finds the items in it, `amounts` reads their
numbers, and `choice` states the question.
"""
