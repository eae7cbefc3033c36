#!/bin/sh
# Install the locked libraries into an environment, from the package index that uv or pip is set
# up for. `uv sync` would fetch them from the addresses in uv.lock. Each file's hash is checked.
#
# Usage: install.sh ENVIRONMENT libraries [options of `uv export`]
#        install.sh ENVIRONMENT project [options of `uv pip install`]
set -eu
environment=$1 part=$2
shift 2
: "${UV:=uv}" "${PYTHON:=python3}" "${PIP:=$PYTHON -m pip}"

pip_setting() {
    settings=$($PIP config list 2>/dev/null || true)
    for section in :env: install global; do
        printf '%s\n' "$settings" | sed -n "s/^$section\.$1='\(.*\)'\$/\1/p"
    done | head -n 1
}

index=$(pip_setting index-url) certificates=$(pip_setting cert)
if [ -n "$index" ] && [ -z "${UV_DEFAULT_INDEX:-}${UV_INDEX_URL:-}" ]; then
    export UV_DEFAULT_INDEX="$index"
fi
if [ -n "$certificates" ]; then
    export SSL_CERT_FILE="${SSL_CERT_FILE:-$certificates}"
fi

[ -e "$environment/bin/python" ] || "$UV" venv --quiet --no-project --python "$PYTHON" "$environment"
if [ "$part" = libraries ]; then
    "$UV" export --quiet --frozen --no-emit-project "$@" --output-file "$environment/locked.txt"
    "$UV" pip install --python "$environment" --require-hashes --requirement "$environment/locked.txt"
else
    "$UV" pip install --python "$environment" --no-deps "$@" .
fi
