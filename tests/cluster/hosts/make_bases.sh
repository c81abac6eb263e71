#!/usr/bin/env bash
# Makes the two base images of the Dockerfile without a container registry, from Debian's packages
# and this machine's Rust. Needs root, debootstrap, Docker and rustup.
set -euo pipefail
work=$(mktemp -d)
trap 'rm -rf --one-file-system "$work"' EXIT

debootstrap --variant=minbase --include=ca-certificates,python3,python3-venv bookworm "$work/python"
rm -rf "$work"/python/var/cache/apt/archives/*.deb
# Whatever this machine trusts to serve its packages, the build has to trust too.
certificates=/etc/ssl/certs/ca-certificates.crt
cp "$certificates" "$work/python$certificates"
tar -C "$work/python" -c . | docker import \
    --change "ENV PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin PIP_CERT=$certificates" \
    - pyaco-base-python

toolchain=$(rustc --print sysroot)
rustup=$work/rust/usr/local/rustup cargo=$work/rust/usr/local/cargo
mkdir -p "$rustup/toolchains" "$cargo/bin"
tar -C "$(dirname "$toolchain")" --exclude=share -c "$(basename "$toolchain")" |
    tar -C "$rustup/toolchains" -x
cp "$(command -v rustup)" "$cargo/bin/rustup"
ln -s rustup "$cargo/bin/cargo"
ln -s rustup "$cargo/bin/rustc"
RUSTUP_HOME=$rustup "$cargo/bin/rustup" default "$(basename "$toolchain")"
tar -C "$work/rust" -c . | docker import - pyaco-base-rust

echo "RUST_IMAGE=pyaco-base-rust PYTHON_IMAGE=pyaco-base-python"
