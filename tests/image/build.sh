#!/bin/sh
# Build the Dockerfile as localhost/conjuncture. Without BASE_IMAGE, no registry is asked: the base
# is a stand-in for Python's image, made once from Debian's packages at DEBIAN_MIRROR.
set -eu
cd "$(dirname "$0")/../.."
buildah() { sh tests/image/buildah.sh "$@"; }

[ "$(id -u)" = 0 ] || { echo "make image-test needs root, for chroot" >&2; exit 1; }
for program in buildah debootstrap; do
    env "$program" --version >/dev/null || { echo "install $program first" >&2; exit 1; }
done
mkdir -p .image

make_stand_in() {
    if [ ! -d .image/debian ]; then
        rm -rf .image/unfinished
        debootstrap --variant=minbase --include=python3,python3-venv,python3-pip,ca-certificates \
            bookworm .image/unfinished "${DEBIAN_MIRROR:-http://deb.debian.org/debian}"
        mv .image/unfinished .image/debian
    fi
    # In Python's image, `python` exists and pip may install into the system.
    ln -sf python3 .image/debian/usr/bin/python
    rm -f .image/debian/usr/lib/python3*/EXTERNALLY-MANAGED .image/debian/var/cache/apt/archives/*.deb
    container=$(buildah from scratch)
    cp -a .image/debian/. "$(buildah mount "$container")"
    buildah config --env PATH=/usr/local/bin:/usr/local/sbin:/usr/sbin:/usr/bin --env LANG=C.UTF-8 "$container"
    buildah commit --quiet --rm "$container" localhost/stand-in
}

if [ -z "${BASE_IMAGE:-}" ]; then
    BASE_IMAGE=localhost/stand-in
    buildah inspect --type image $BASE_IMAGE >/dev/null 2>&1 || make_stand_in
fi

buildah build --build-arg BASE_IMAGE="$BASE_IMAGE" --build-arg PIP_INDEX_URL="${PIP_INDEX_URL:-}" \
    --no-cache --force-rm --tag localhost/conjuncture .
# Earlier builds, and what a failed one left, take a gigabyte each.
buildah rmi --prune --force >/dev/null
