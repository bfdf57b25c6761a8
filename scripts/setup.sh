# shellcheck shell=sh
# What the launcher and CI share. The caller sets `root` to the checkout.
: "${root:?}"

as_root() {
    if [ "$(id -u)" -eq 0 ]; then
        "$@"
    elif command -v sudo >/dev/null; then
        sudo "$@"
    else
        echo "gr-nlc: this needs root and there is no sudo; run as root: $*" >&2
        return 1
    fi
}

in_conda() { [ -n "${CONDA_PREFIX:-}" ]; }

# Keeps a conda environment's compilers, Python and libraries out of a build for the system.
leave_conda() {
    in_conda || return 0
    PATH=$(echo "$PATH" | tr : '\n' | { grep -vxF "$CONDA_PREFIX/bin" || true; } | paste -sd :)
    if [ -n "${CONDA_BUILD_SYSROOT:-}" ]; then # Its compilers have set these.
        unset CC CXX CPPFLAGS CFLAGS CXXFLAGS LDFLAGS CMAKE_PREFIX_PATH
    fi
    unset CONDA_PREFIX
}

# need_packages GROUP...: installs what is missing of these groups of packages.txt.
need_packages() {
    if in_conda; then
        if [ -x "$CONDA_PREFIX/bin/cmake" ] && [ -x "$CONDA_PREFIX/bin/ninja" ]; then
            return
        fi
        echo "gr-nlc: this conda environment lacks the build tools; add them with:" >&2
        echo "    conda env update --prefix $CONDA_PREFIX --file $root/environment.yml" >&2
        return 1
    fi
    if ! command -v dpkg-query >/dev/null; then
        echo "gr-nlc: not Debian, so install the likes of scripts/packages.txt yourself" >&2
        return
    fi
    installed=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n' | sed -n 's/^installed //p')
    missing=$(for group; do sed -n "s/^$group //p" "$root/scripts/packages.txt"; done |
        tr ' ' '\n' | { grep -vxF "$installed" || true; } | sort -u | tr '\n' ' ')
    [ -n "$missing" ] || return 0
    echo "gr-nlc: installing Debian packages: $missing" >&2
    as_root apt-get update -qq >&2
    # shellcheck disable=SC2086 # One word a package.
    as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends $missing >&2
}

# configure_in FOLDER [CMAKE OPTION...]. Unity builds take a third of the time.
configure_in() {
    folder=$1
    shift
    if in_conda; then
        set -- -DCMAKE_PREFIX_PATH="$CONDA_PREFIX" -DCMAKE_INSTALL_PREFIX="$CONDA_PREFIX" "$@"
    fi
    cmake -S "$root" -B "$folder" -G Ninja --log-level=WARNING -Wno-dev \
        -DCMAKE_UNITY_BUILD=ON -DCMAKE_UNITY_BUILD_BATCH_SIZE=22 "$@"
}

# build_in FOLDER [CMAKE OPTION...]
build_in() {
    if [ $# -gt 1 ] || [ ! -e "$1/build.ninja" ]; then
        configure_in "$@" || return
    fi
    cmake --build "$1" --parallel "${NLC_JOBS:-$(nproc)}" && touch "$1/built"
}
