"""One tiny instance in several forms, for the tests of the routing domains' input."""

import re
import shlex

import openpyxl

from hyflex_clrp import Clrp, from_arrays

PRODHON = (
    "3\n2\n\n0 0\n10 0\n\n3 4\n6 8\n11 1\n\n50\n\n60\n70\n\n10\n20\n30\n\n100\n200\n\n7\n\n1\n"
)
TABLE = """\
id,type,x,y,demand,capacity,opening_cost
Zürich,depot,0,0,,60,1500.5
B,depot,10,0,,70,200
007,client,3,4.5,10,,
c2,client,-6,8,20.25,,
c3,client,11,1,30,,
"""


def tiny(**changes):
    """The instance of `PRODHON`. Depot 1 and clients 1 and 2 lie on a line, 5 apart."""
    values = {
        "depots": [(0, 0), (10, 0)],
        "clients": [(3, 4), (6, 8), (11, 1)],
        "demand": [10, 20, 30],
        "depot_capacity": [60, 70],
        "opening_cost": [100, 200],
        "vehicle_capacity": 50,
        "vehicle_cost": 7,
    }
    return from_arrays(**values | changes)


def plan(*routes):
    return {"routes": [{"depot": depot, "clients": list(clients)} for depot, *clients in routes]}


def write(path, content):
    """Text as UTF-8, bytes as they are, and {sheet: rows} as a workbook."""
    if isinstance(content, dict):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in content.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(path)
    else:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def read(folder, content, domain=Clrp, name="sites", **options):
    return domain(**options).read(write(folder / name, content))


def flags_in(message):
    return [shlex.split(flag)[0] for flag in re.findall(r"""--columns (".*?"|'.*?')""", message)]
