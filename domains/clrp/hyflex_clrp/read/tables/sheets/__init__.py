"""Turns a CSV file, an XLSX workbook or a data frame into sheets, which are rows of cells."""
