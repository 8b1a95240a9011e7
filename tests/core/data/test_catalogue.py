"""A stranger's domain fetches, locates and recognises its benchmarks from one table."""

import hashlib
import json

import pytest
from click.testing import CliRunner

from hyflex_py import Catalogue, InputError
from hyflex_py.cli.app import hyflex
from hyflex_qap.domain import Qap
from support.mirror import mirror

CONTENT = b"2\n0 3\n1 0\n0 5\n2 0\n"
SHA = hashlib.sha256(CONTENT).hexdigest()
KEY = "0123456789abcdef"
HEADER = "library,instance,repository,path,sha256,content,best_known\n"
PLUGIN = """
from hyflex_py import Catalogue
from hyflex_qap.domain import Qap

class Rooms(Qap):
    name = "rooms"
    catalogue = Catalogue.beside(__file__)
"""


def catalogue(tmp_path, text):
    (tmp_path / "catalogue.csv").write_text(text)
    return Catalogue(tmp_path / "catalogue.csv")


def test_a_plugins_library_is_fetched_named_and_recognised(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "rooms.py").write_text(PLUGIN)
    (renamed := tmp_path / "renamed.txt").write_bytes(CONTENT.replace(b"\n", b"  \r\n"))
    key = Qap().fingerprint(Qap().read(renamed))
    catalogue(tmp_path, f"{HEADER}wards,two,a/b@c,files/w_2.txt,{SHA},{key},11\n")

    def command(*words):
        return CliRunner().invoke(hyflex, [*words, "--plugin", "rooms.py"])

    run = ("run", "--domain", "rooms", "--max-evals", "20", "--json")
    with mirror(CONTENT, tmp_path / "cache", monkeypatch) as server:
        assert "run `hyflex fetch wards`" in command(*run, "wards/two").stderr
        assert "such as wards/two" in command("fetch", "wards").stdout
        assert server.requests == ["/files/w_2.txt"]
        for instance in ("wards/two", "renamed.txt"):
            result = json.loads(command(*run, instance).stdout)
            assert result["cost"] == result["best_known"] == 3 * 2 + 1 * 5


def test_files_of_one_name_in_two_folders_are_kept_apart(tmp_path, monkeypatch):
    other = hashlib.sha256(b"other").hexdigest()
    table = catalogue(tmp_path, f"{HEADER}a,b,c/d@e,x/f.txt,{SHA},,\na,c,,y/f.txt,{other},,\n")
    with mirror({"/x/f.txt": CONTENT, "/y/f.txt": b"other"}, tmp_path, monkeypatch):
        table.libraries()[0].fetch()
        (tmp_path / "a" / "f.txt").write_bytes(CONTENT)
        assert [table.locate(name).read_bytes() for name in ("a/b", "a/c")] == [CONTENT, b"other"]


def test_a_files_hash_counts_only_where_no_content_is_listed(tmp_path):
    table = catalogue(tmp_path, f"{HEADER}a,one,,,{SHA},{KEY},1\na,two,,,{'f' * 64},,0\n")
    assert table.best_known(KEY + "more") == 1
    assert table.best_known("other", SHA) is None
    assert table.best_known("other", "f" * 64) == 0
    assert table.best_known("other") is None


def test_a_library_without_files_is_only_recognised(tmp_path):
    table = catalogue(tmp_path, f"library,instance,content,best_known\na,one,{KEY},-1.5e3\n")
    assert (table.libraries(), table.locate("a/one"), table.best_known(KEY)) == ([], None, -1500)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "line 1: unknown or second column ''"),
        ("library,instance,best-known\n", "line 1: .* Did you mean 'best_known'"),
        ("library,instance,path,path\n", "second column 'path'"),
        ("library,content\na,0123456789abcdef\n", "line 2: 'instance' must be a name"),
        (HEADER + "a,b\n", "line 2: expected 7 cells, but found 2"),
        (HEADER + "../a,b,,,,,\n", "'library' must be a name"),
        (HEADER + f"a,b,c/d@e,files/..,{SHA},,\n", "'path' must be a file's path"),
        (HEADER + f"a,b,c/d,f,{SHA},,\n", "'repository' must be owner/name@commit"),
        (HEADER + f"a,b,,f,{SHA},,\n", "one 'repository'"),
        (HEADER + "a,b,c/d@e,f,,,\n", "needs its 'sha256'"),
        (HEADER + f"a,b,c/d@e,f,{SHA},,\na,c,c/d@x,g,{SHA},,\n", "line 3: .* one 'repository'"),
        (HEADER + f"a,b,c/d@e,x/f,{SHA},,\na,c,,x/f,{SHA},,\n", "file x/f of a is listed twice"),
        (HEADER + "a,b,,,,,\n\na,b,,,,,\n", "line 4: a/b is listed twice"),
        (HEADER + "a,b,,,,abc,\n", "'content' must be at least the first 16"),
        (HEADER + f"a,b,,,,{KEY},nan\n", "'best_known' must be a number, not 'nan'"),
        (HEADER + 'a,"b\n', "line 2: unexpected end"),
    ],
)
def test_a_faulty_table_is_refused_with_its_line(tmp_path, text, cause):
    with pytest.raises(InputError, match=f"catalogue.csv, .*{cause}"):
        catalogue(tmp_path, text).libraries()
