"""A small valid file for every reader, with the command that reads it."""

import json

from support.routing_samples import PRODHON

POINTS = "NODE_COORD_SECTION\n1 0 0\n2 3 4\n3 6 0\n4 3 -4\n"
VRP = (
    "NAME : four\nTYPE : VRPTW\nDIMENSION : 4\nVEHICLES : 3\nCAPACITY : 10\nSERVICE_TIME : 1\n"
    f"EDGE_WEIGHT_TYPE : EUC_2D\n{POINTS}DEMAND_SECTION\n1 0\n2 6\n3 4\n4 5\n"
    "TIME_WINDOW_SECTION\n1 0 90\n2 0 50\n3 5 60\n4 0 70\nDEPOT_SECTION\n1\n-1\nEOF\n"
)
FILES = {
    "sites.csv": (
        "id,type,x,y,Demand (kg),Capacity (t),Opening cost (€),Open,Close\n"
        "Zürich,depot,0,0,,2,€950,06:00,20:00\na,client,3,4,700,,,08:00,12:00\n"
        "b,client,6,0,500,,,,\nTotal,,,,1200,2,,,\n"
    ),
    "vans.csv": "Vehicle type,Count,Capacity (kg),Cost per km\nVan,2,800,1.5\nLorry,1,2000,2\n",
    "square.csv": ",Zürich,a,b\nZürich,0,5,6\na,5,0,5\nb,6,inf,0\n",
    "bare.csv": "0,5,6\n5,0,5.5\n6,5,0\n",
    "pairs.csv": "InputID,TargetID,Distance\nZürich,a,5\nZürich,b,6\na,b,5\n",
    "osrm.json": json.dumps({"code": "Ok", "distances": [[0, 5, 6], [5, 0, 5], [6, None, 0]]}),
    "prodhon.dat": PRODHON,
    "four.vrp": VRP,
    "four.sol": "Route #1: 1 2\nRoute #2: 3\nCost 26\n",
    "solomon.txt": (
        "TWO\nVEHICLE\nNUMBER CAPACITY\n2 10\nCUSTOMER\n"
        "CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME\n"
        "0 0 0 0 0 90 0\n1 3 4 5 0 50 2\n2 6 0 5 10 60 2\n"
    ),
    "cordeau.txt": "2 2 2 1\n0 10\n1 3 4 0 5 1 1 1\n2 6 0 0 5 1 1 1\n3 0 0 0 0 0 0\n",
    "four.tsp": f"NAME : four\nTYPE : TSP\nDIMENSION : 4\nEDGE_WEIGHT_TYPE : EUC_2D\n{POINTS}EOF\n",
    "four.tour": "TYPE : TOUR\nDIMENSION : 4\nTOUR_SECTION\n1\n2\n3\n4\n-1\nEOF\n",
    "three.dat": "3\n\n0 5 0\n0 0 1\n0 0 0\n\n0 9 2\n3 0 9\n9 4 0\n",
    "three.sln": "3 14\n1 3 2\n",
    "jobs.fsp": "5 2\n3 5 1 6 7\n6 2 2 6 5\n",
    "graph.txt": "4 5\n1 2 3\n2 3 1.5\n3 4 2\n4 1 1\n1 3 -4\n",
    "plain.cnf": "c two false\np cnf 3 5\n1 2 0\n-1 0\n-2 0\n3 0\n-3 0\n%\n0\n",
    "old.wcnf": "p wcnf 2 4 20\n20 1 2 0\n3 -1 0\n5 -2 0\n1 1 -2 0\n",
    "new.wcnf": "c 2022\nh 1 2 0\n3 -1 0\n5 -2 0\n1 1 -2 0\n",
    "new.sol": "o 3\ns OPTIMUM FOUND\nv 10\n",
    "labelled.bpp": "set\nins 0\n10.0 4\n6.5\n3.5\n5\n4\n",
    "counted.bpp": "4\n10\n7\n3\n5\n4\n",
    "library.bpp": "1\nu4_00\n10 4 2\n7\n3\n5\n4\n",
    "counted.sol": "1 2\n3 4\n",
    "pieces.kp": "npieces: 3\ncapacity: 10\n1 7 6\n2 5 5\n3 4 5\n",
    "pisinger.csv": "knapPI_1_3_1\nn 3\nc 10\nz 9\ntime 0.00\n1,7,6,0\n2,5,5,1\n3,4,5,1\n-----\n",
    "bare.kp": "3 10\n7 6\n5 5\n4 5\n0 1 1\n",
    "jooken.in": "3\n0 7 6\n1 5 5\n2 4 5\n10\n",
    "rolls.vbp": "1\n10\n3\n7 2\n3 1\n4 3\n",
    "akca.txt": "2 1 10 3 0\n0 0 2\n1 3 4 5\n2 6 0 5\n3 0 0 50 20 2\n",
    "schneider.json": json.dumps(
        {
            "customers": [{"index": 2, "x": 3, "y": 4, "demand": 5}],
            "depots": [{"index": 1, "x": 0, "y": 1, "capacity": 20, "costs": 50}],
            "vehicle_capacity": 10,
            "vehicle_costs": 3,
        },
        indent=1,
    ),
    "three.atsp": (
        "TYPE : ATSP\nDIMENSION : 3\nEDGE_WEIGHT_TYPE : EXPLICIT\n"
        "EDGE_WEIGHT_FORMAT : FULL_MATRIX\nEDGE_WEIGHT_SECTION\n0 5 1\n1 0 5\n5 1 0\nEOF\n"
    ),
}
_MATRICES = ("square.csv", "bare.csv", "pairs.csv", "osrm.json")
_TABLE = "run sites.csv --vehicle-capacity 900 --speed 50"
COMMANDS = {
    "sites.csv": _TABLE,
    "vans.csv": "run sites.csv --vehicles vans.csv --speed 50",
    **{name: f"{_TABLE} --matrix {name}" for name in _MATRICES},
    **{name: f"run {name}" for name in ("prodhon.dat", "four.vrp", "solomon.txt", "cordeau.txt")},
    "four.sol": "check four.vrp four.sol",
    "four.tsp": "run four.tsp",
    "four.tour": "check four.tsp four.tour",
    "three.dat": "run three.dat --domain qap",
    "three.sln": "check three.dat three.sln --domain qap",
    "jobs.fsp": "run jobs.fsp --domain flowshop",
    "graph.txt": "run graph.txt --domain maxcut",
    **{name: f"run {name}" for name in ("plain.cnf", "old.wcnf", "new.wcnf", "three.atsp")},
    **{name: f"run {name}" for name in ("labelled.bpp", "counted.bpp", "library.bpp")},
    **{name: f"run {name}" for name in ("pieces.kp", "bare.kp", "jooken.in", "rolls.vbp")},
    **{name: f"run {name}" for name in ("akca.txt", "schneider.json")},
    "new.sol": "check new.wcnf new.sol",
    "counted.sol": "check counted.bpp counted.sol",
    "pisinger.csv": "check pisinger.csv pisinger.csv",
}


def write_all(folder):
    for name, text in FILES.items():
        (folder / name).write_text(text, "utf-8")
