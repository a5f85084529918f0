"""Workbooks as a planner might type them."""

import openpyxl


def workbook_of(sheets):
    """A workbook with the rows of each sheet under its title."""
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    return workbook
