# Installs Debian's packages, and never removes or downgrades one. tools/requirements.sh sources this file.
#
# A package can conflict with one that is installed. Debian 12's QEMU does with the `qemu-utils` of the backports, for
# example, and a plain `apt-get install` settles that by removing `qemu-utils`. Here apt is told to refuse instead.
# What it refuses is unpacked under $prefix, where dpkg does not know of it and so nothing conflicts.
# shellcheck shell=bash

prefix=/usr/local

say() {
    printf 'x: %s\n' "$*" >&2
}

has() {
    command -v "$1" >/dev/null
}

as_root() {
    if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

# The only command that changes which packages are installed. The machine's apt.conf cannot loosen it.
apt_install() {
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends --no-remove \
        -o APT::Get::allow-downgrades=false -o APT::Get::force-yes=false -o APT::Get::AutomaticRemove=false "$@"
}

# Prints the package $1 and those that it would bring along, if apt were free to remove others. It changes nothing.
closure_of() {
    LC_ALL=C apt-get install --simulate --no-install-recommends "$1" | awk '$1 == "Inst" { print $2 }'
}

# Prints a script that starts the unpacked program $2, of the tree $1, with that tree's libraries. It steps aside once
# the package has been installed after all.
launcher() {
    cat <<END
#!/bin/sh
# burin's ./x wrote this file, for a package that it could not install without removing another.
[ -x '/$2' ] && exec '/$2' "\$@"
export LD_LIBRARY_PATH='$1/usr/lib/$(uname -m)-linux-gnu:$1/usr/lib'\${LD_LIBRARY_PATH:+:\$LD_LIBRARY_PATH}
exec '$1/$2' "\$@"
END
}

# Unpacks these packages into one tree, and puts those of its programs that the machine lacks in $prefix/bin.
unpack() (
    tree=$prefix/lib/burin-packages
    downloads=$(mktemp -d) || exit
    trap 'rm -rf "$downloads"' EXIT
    say "unpacking into $tree, with launchers in $prefix/bin: $*"
    # apt downloads as a user of its own where it can, and warns where it cannot.
    (cd "$downloads" && apt-get download -qq -o "APT::Sandbox::User=$(id -un)" "$@") || exit
    as_root mkdir -p "$tree" "$prefix/bin" || exit
    for file in "$downloads"/*.deb; do
        as_root dpkg-deb --extract "$file" "$tree" || exit
    done
    # A program may look beside itself for data that came in a package which apt did install.
    for data in "$tree"/usr/share/*; do
        case ${data##*/} in doc | lintian | locale | man) continue ;; esac
        [ ! -d "${data#"$tree"}" ] || as_root cp -R --symbolic-link --no-clobber "${data#"$tree"}/." "$data"
    done
    for program in "$tree"/{,usr/}{bin,sbin}/*; do
        name=${program##*/}
        # A script names its package's other files by their absolute paths, so it would not work from here.
        if [ -x "$program" ] && ! head -c 2 "$program" | grep -q '#!' && ! has "$name" && [ ! -e "$prefix/bin/$name" ]
        then
            launcher "$tree" "${program#"$tree"/}" >"$downloads/launcher"
            as_root install -m 755 "$downloads/launcher" "$prefix/bin/$name" || exit
        fi
    done
)

# Installs as much as apt will of what the package $1 needs, which is mostly libraries, and unpacks the rest.
install_around_conflict() {
    local package cache fitting=() conflicting=()
    # Containers switch apt's cache off, and each question would then take seconds.
    cache=$(mktemp -d) || return
    for package in $(closure_of "$1"); do
        if apt_install --simulate -o "Dir::Cache::pkgcache=$cache/packages" "$package" >/dev/null 2>&1; then
            fitting+=("$package")
        else
            conflicting+=("$package")
        fi
    done
    rm -rf "$cache"
    # With no conflict, apt failed for a reason that unpacking would not mend.
    [ ${#conflicting[@]} -gt 0 ] || return 1
    say "apt-get cannot install $1 without removing or downgrading another package"
    { [ ${#fitting[@]} -eq 0 ] || apt_install "${fitting[@]}"; } && unpack "${conflicting[@]}"
}

# Gets as many of these packages as it can. The caller checks what is still missing.
install_packages() {
    local package
    if [ "$(id -u)" -ne 0 ] && ! has sudo; then
        say "there is no sudo; as root, run: apt-get install --no-remove $*"
        return
    fi
    say "installing with apt-get: $*"
    as_root apt-get update -qq || say "apt-get update failed; trying the package lists as they are"
    if ! apt_install "$@"; then
        say "apt-get did not install them together; trying one at a time"
        for package in "$@"; do
            apt_install "$package" || install_around_conflict "$package" || say "cannot install $package"
        done
    fi
    hash -r
}
