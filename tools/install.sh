#!/bin/sh
# Install the checkout into a virtual environment, unless that has been done already.
# Usage, from the checkout's root: install.sh PYTHON VENV CONSTRAINTS [EXTRA]
set -eu
python=$1 venv=$2 constraints=$3 extra=${4:-}
ours=$venv/made-by-make unfinished=$venv/install-unfinished stamp=$venv/installed${extra:+-$extra}

fail() {
    echo "$*" >&2
    exit 1
}

identity() {
    "$1" -c 'import os, sys; print(sys.version, os.path.realpath(sys.base_prefix))' 2>/dev/null
}

remedy="Name one, as in: make demo PYTHON=python3.12"
wanted=$(identity "$python") || fail "'$python' does not run. Python 3.11 or newer is needed. $remedy"
"$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' ||
    fail "'$python' is Python ${wanted%% *}, and 3.11 or newer is needed. $remedy"
# If VENV is the active environment, its own interpreter cannot outlive its removal.
python=$("$python" -c 'import os, sys; print(os.path.realpath(sys.executable))')

stale=
if [ -n "$(ls -A "$venv" 2>/dev/null)" ]; then
    if [ -e "$unfinished" ]; then
        stale="holds an install that did not finish"
    elif [ "$(identity "$venv/bin/python")" != "$wanted" ]; then
        stale="was not made by this Python (${wanted%% *})"
    elif [ -e "$ours" ] && [ "$(cat "$ours")" != "$(cd "$venv" && pwd -P)" ]; then
        stale="was moved, and its scripts point to the old place"
    fi
fi
if [ -n "$stale" ]; then
    [ -e "$ours" ] || fail "$venv $stale. Remove it, or name another folder with VENV=."
    echo "$venv $stale: making it anew."
    rm -rf "$venv"
fi

if [ ! -e "$venv/bin/python" ]; then
    mkdir -p "$venv"
    (cd "$venv" && pwd -P) >"$ours"
    touch "$unfinished"
    "$python" -m venv "$venv" ||
        fail "Python could not make $venv. On Debian and Ubuntu, install python3-venv."
fi

request=$({ pwd -P; cat pyproject.toml ${constraints:+"$constraints"}; } | cksum)
[ "$(cat "$stamp" 2>/dev/null)" != "$request" ] || exit 0

echo "Installing bayesfatigue${extra:+[$extra]} into $venv. The first time takes a few minutes."
touch "$unfinished"
"$venv/bin/python" -m pip install --quiet --disable-pip-version-check \
    ${constraints:+--constraint "$constraints"} --editable ".${extra:+[$extra]}"
echo "$request" >"$stamp"
rm "$unfinished"
