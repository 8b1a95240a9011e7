"""Reads planners' tables of sites, vehicles and road distances from CSV files and workbooks.

Other packages import only `reader`. The data passes through the folders in this order:

- `sheets` turns a file into rows of cells, and `cells` parses what one cell says.
- `layout` finds the tables among those rows, and `columns` gives each column its field.
- `conversion` brings the columns to common units, and `matrix` reads the road distances.
- `unused_columns` refuses a column that would be left out although it may be a constraint.
- `sites` and `fleet` build the instance.
"""
