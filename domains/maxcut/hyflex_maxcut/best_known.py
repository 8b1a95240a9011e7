"""Best known cuts as listed by Adriaensen, Ochoa and Nowé (2015).

The key is the start of an instance's fingerprint, so a file's name does not matter.
"""

BEST_KNOWN = {
    "7708fd99fa3459e5": 3064,  # g14
    "1a7d891b1e0456dd": 13359,  # g22
    "90c4e767c17d0aab": 41684814,  # g3-8
    "69807b0a00c13150": 1384,  # g34
    "94b1ef6a58e5210f": 10299,  # g55
    "9509cbed3868ca80": 458,  # pm3-8-50
}
