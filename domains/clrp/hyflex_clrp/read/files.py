"""Reads an instance file of any format."""

import hashlib
from pathlib import Path

from attrs import evolve

from hyflex_clrp.instance.hashes import problem_hash
from hyflex_clrp.instance.model import Instance
from hyflex_clrp.options import Options
from hyflex_clrp.read.benchmarks import akca, barreto, cordeau, prodhon, schneider, solomon, vrplib
from hyflex_clrp.read.notes import note
from hyflex_clrp.read.recognise import detect_format, guess_format
from hyflex_clrp.read.tables.reader import read_tables, with_tables
from hyflex_py import InputError
from hyflex_py.domain_tools import collector_paused, naming
from hyflex_py.files import read_text

# The formats that hold a whole instance in one text file. `recognise` returns these names.
_TEXT_READERS = {
    "Akca": akca.read_akca,
    "Cordeau": cordeau.read_cordeau,
    "Prodhon": prodhon.read_prodhon,
    "Schneider": schneider.read_schneider,
    "Solomon": solomon.read_solomon,
    "VRPLIB": vrplib.read_vrplib,
}


@collector_paused()
def read_instance(path: Path, options: Options) -> Instance:
    """Read an instance, applying only the options that name other files or say how to read."""
    file_format = detect_format(path) or guess_format(path, options.columns)
    if file_format == "table":
        return evolve(read_tables(path, options), name=path.stem)
    if file_format == "Barreto":
        instance = barreto.read_barreto(path, options.depots, options.vehicle_capacity)
        return with_tables(evolve(instance, name=path.stem), options)
    with naming(path):
        if options.depots is not None:
            raise InputError("this file has its own depots, so --depots does not apply")
        if file_format == "VRPLIB":
            vrplib.require_stated_size(path)
        note(f"{path.name}: {file_format} format")
        instance = _TEXT_READERS[file_format](read_text(path))
    provenance = (hashlib.sha256(path.read_bytes()).hexdigest(), problem_hash(instance))
    return with_tables(evolve(instance, name=path.stem, provenance=provenance), options)
