"""Best known costs from QAPLIB (Burkard, Karisch and Rendl).

The key is the start of an instance's fingerprint, so a file's name does not matter.
"""

BEST_KNOWN = {
    "f2bd7f67a52f7cb2": 5426670,  # bur26a
    "f2a427846436d1a7": 578,  # nug12
    "d3fd613b1fa248a6": 152002,  # sko100a
    "90b84c0baf7b60bf": 21052466,  # tai100a
    "ccd3ce3d9a7e7939": 1185996137,  # tai100b
    "3eea37306eb316a5": 637117113,  # tai30b
    "550785298d0e02ea": 8133398,  # tho150
}
