"""Java HyFlex's three jars: where they come from, and the instance files inside them."""

import functools
import zipfile
from pathlib import Path

from hyflex_java.catalogue import EXTENSION_JAR, MAIN_JAR, PERSONNEL_JAR, SUBDOMAINS, Instance
from hyflex_py import Library

_HASHES = {
    MAIN_JAR: "0921327a4b3ca3b04896acd475a28558678fcc192866b240d9f69877a4d4c3eb",
    PERSONNEL_JAR: "5367ba9225af2febc2b6a68c60a6dc655f8044017bc3220f1e555d8050c0b78d",
    EXTENSION_JAR: "b895daf7cf0d6b6457a81f8d6a0a157b37caf4bec185069e6edd9d1e4ca0229e",
}

LIBRARY = Library(
    name="java",
    repository="dubystev/Synergy-HH",
    commit="7b4523cc3a9e1f8c6b324d7a8b1ced19d286a657",
    files={f"lib/{jar}": digest for jar, digest in _HASHES.items()},
    example="sat-3",
    variable="HYFLEX_JARS",
    in_all=False,  # These are programs, so users must fetch them by name.
)


def class_path() -> dict[str, Path]:
    """Return the jars by name, in class path order. Raise `InputError` for a bad or absent one."""
    return _verified(LIBRARY.folder.absolute())


@functools.cache
def _verified(folder: Path) -> dict[str, Path]:
    return {jar: folder / LIBRARY.file(f"lib/{jar}").name for jar in _HASHES}


def text_of(instance: Instance) -> str:
    """Return the text of the file from which Java reads the instance."""
    with zipfile.ZipFile(class_path()[SUBDOMAINS[instance.subdomain].jar]) as jar:
        return jar.read(instance.resource).decode("latin-1")
