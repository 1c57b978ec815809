#!/usr/bin/env bash
# Usage: tests/simd/arm.sh FOLDER ARGUMENT...
# Runs Debian's aarch64 Python with the aarch64 wheels under qemu-user, and keeps both in FOLDER.
set -euo pipefail
mkdir -p "$1"
folder=$(cd "$1" && pwd)
shift

if [ ! -e "$folder/ready" ]; then
    mkdir -p "$folder"/apt/{lists,archives}/partial
    touch "$folder/apt/status"
    apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o "Dir::State=$folder/apt"
        -o "Dir::State::status=$folder/apt/status" -o "Dir::Cache=$folder/apt" -o Debug::NoLocking=true)
    "${apt[@]}" update
    "${apt[@]}" install --download-only --no-install-recommends python3 libstdc++6
    for package in "$folder"/apt/archives/*.deb; do
        dpkg --extract "$package" "$folder/root"
    done
    version=$(basename "$(readlink "$folder/root/usr/bin/python3")")
    # Parsing in one process needs no Ray.
    pip install --quiet --target "$folder/wheels" --only-binary :all: --python-version "${version#python}" \
        --platform manylinux2014_aarch64 --platform manylinux_2_28_aarch64 --no-compile \
        backports.zstd filelock fsspec "numba==$(python -c 'import numba; print(numba.__version__)')" \
        pyarrow pyromark pytest rich safetensors sentencex turbohtml warcio
    touch "$folder/ready"
fi

# LLVM would read the host's processor from /proc/cpuinfo.
export NUMBA_CPU_NAME=neoverse-n1 NUMBA_CPU_FEATURES=+neon
export PYTHONPATH=$folder/wheels:$PWD RAYBOOK_CACHE=$folder/kernels
exec qemu-aarch64 -cpu neoverse-n1 -L "$folder/root" "$folder/root/usr/bin/python3" "$@"
