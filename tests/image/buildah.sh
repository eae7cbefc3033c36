#!/bin/sh
# buildah with no engine and no kernel features, on a store of our own under .image.
store=$(cd "$(dirname "$0")/../.." && pwd)/.image
export BUILDAH_ISOLATION=chroot
exec buildah --storage-driver vfs --root "$store/store" --runroot "$store/run" "$@"
