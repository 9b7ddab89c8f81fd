#!/bin/bash
# Runs the quick start and all tests on a copy of this checkout, in a fresh minimal Debian.
# Usage, as root: scripts/test-bare.sh SUITE COMPILER [COMMAND]
#   SUITE     bookworm or trixie
#   COMPILER  gcc or clang
#   COMMAND   a shell command to run in the copy instead
# SPINREF_CHROOT names a folder in which the system is kept, to be used again by later runs.
set -euo pipefail

fail() {
    echo "$1" >&2
    exit 2
}

(($# == 2 || $# == 3)) || fail "usage: $0 SUITE COMPILER [COMMAND]"
((EUID == 0)) || fail "$0 needs root"
command -v debootstrap >/dev/null || fail "$0 needs the package debootstrap"
suite=$1 compiler=$2
command=${3:-scripts/quickstart.sh && scripts/test.sh --all}
checkout=$(realpath "$(dirname "$0")/..")

if [[ -n ${SPINREF_CHROOT:-} ]]; then
    root=$(realpath -m "$SPINREF_CHROOT")
else
    root=$(mktemp -d --tmpdir spinref-bare.XXXXXX)
    trap 'rm -rf --one-file-system "$root"' EXIT
    chmod 755 "$root"
fi

# Every mount and process lives in a private namespace and ends with it, so none is left to clean up.
isolated() {
    unshare --mount --pid --kill-child --mount-proc "$@"
}

bootstrap() {
    local mirror proxy=
    # shellcheck disable=SC2016 # apt expands it
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
    [[ -n $mirror ]] || fail "apt knows no Debian mirror: run apt-get update on a Debian machine"
    eval "$(apt-config shell proxy Acquire::http::Proxy)"
    [[ -z $proxy ]] || export http_proxy=$proxy
    isolated debootstrap --variant=minbase "$suite" "$root" "$mirror"
    [[ -z ${http_proxy:-} ]] || echo "Acquire::http::Proxy \"$http_proxy\";" >"$root/etc/apt/apt.conf.d/proxy"
    cp /etc/hosts "$root/etc/hosts"
    echo force-unsafe-io >"$root/etc/dpkg/dpkg.cfg.d/throwaway"
    echo "$suite" >"$root/etc/spinref-suite"
}

if [[ -e $root/etc/spinref-suite ]]; then
    [[ $(<"$root/etc/spinref-suite") == "$suite" ]] || fail "$root holds another suite than $suite"
elif [[ -n $(ls -A "$root" 2>/dev/null) ]]; then
    fail "$root is not empty, and this script did not finish a system there"
else
    bootstrap
fi

rm -rf --one-file-system "$root/spinref"
mkdir "$root/spinref"
git -C "$checkout" ls-files -z --cached --others --exclude-standard |
    tar -C "$checkout" --create --null --ignore-failed-read --files-from - | tar -C "$root/spinref" --extract

# shellcheck disable=SC2016 # the inner shell expands them
isolated sh -ec '
    mount -t proc proc "$1/proc"
    mount -t sysfs -o ro sysfs "$1/sys"
    mount -t devpts -o newinstance,ptmxmode=666 devpts "$1/dev/pts"
    mount -t tmpfs tmpfs "$1/dev/shm"
    chroot "$1" env -i -C /spinref HOME=/root PATH=/usr/sbin:/usr/bin:/sbin:/bin CC="$2" bash -ec "$3"
' sh "$root" "$compiler" "$command"
echo "Passed on $suite with $compiler in $SECONDS s."
