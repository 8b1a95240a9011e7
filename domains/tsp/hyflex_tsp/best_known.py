"""Optimal tour lengths from TSPLIB (Reinelt 1991).

The key is the start of an instance's fingerprint, so a file's name does not matter.
"""

BEST_KNOWN = {
    "8e484c7b0106a310": 10628,  # att48
    "02569f3dd5083541": 1610,  # bayg29
    "9f1b83b185768e8a": 7542,  # berlin52
    "cf486ac1c6de4d8c": 18660188,  # dsj1000
    "1f2a85bbed904bff": 2085,  # gr17
    "b52709a4e0664c9e": 55209,  # gr96
    "7ebc68167f778638": 56892,  # pcb1173
    "7c8b3b3dc39c1970": 48191,  # pr299
    "4d8157d3af606ee9": 6773,  # rat575
    "e8dae06fa89d507c": 21407,  # si175
    "e57de7043cbc4866": 64253,  # u2152
    "76faf6dd4fea34fc": 19982859,  # usa13509
}
