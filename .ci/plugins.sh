#!/bin/sh
# Generates each kind of plugin package, installs it, tests it, runs it and removes it.
# Usage: plugins.sh PYTHON, an interpreter that has the built wheel, pytest and hatchling.
set -eu

python=$(command -v "${1:?usage: plugins.sh PYTHON}")
case $python in /*) ;; *) python=$PWD/$python ;; esac
kinds="selector acceptor heuristic loop domain"
folder=$(mktemp -d)
cd "$folder"

hyflex() { "$python" -m hyflex_py "$@"; }
pip() { "$python" -m pip --quiet --disable-pip-version-check "$@"; }
each() { for kind in $kinds; do printf "$1 " "$kind"; done; }
expect() { grep -q "$1" "$2" || { echo "missing from $2: $1" >&2; cat "$2" >&2; exit 1; }; }
clean_up() {
    cd /
    pip uninstall --yes $(each hyflex-trial-%s)
    rm -rf "$folder"
}
trap clean_up EXIT
trap 'exit 130' INT TERM

for kind in $kinds; do hyflex new "$kind" "trial-$kind" >/dev/null; done
pip install --no-index --no-deps --no-build-isolation $(each ./trial-%s)

# From this folder the tests can import only the installed modules.
"$python" -m pytest -q --rootdir . -o pythonpath= $(each trial-%s/tests)

hyflex list >list.txt
for kind in $kinds; do expect "trial-$kind .*from hyflex-trial-$kind" list.txt; done

hyflex run --domain trial-domain --loop trial-loop --selector trial-selector \
    --acceptor trial-acceptor --max-evals 2000 --out strategies.json >summary.txt
expect "loop trial-loop, selector trial-selector, acceptor trial-acceptor" summary.txt
hyflex check strategies.json

hyflex run --domain tsp --loop flat --selector random --max-evals 300 --json >heuristic.json
expect '"name": "trial-heuristic", "kind": "mutation", "calls": [1-9]' heuristic.json
hyflex check heuristic.json

echo "All five kinds of plugin package work."
