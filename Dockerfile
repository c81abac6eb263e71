# Both are Debian images laid out as the official ones: rustup in /usr/local, python3 with venv.
ARG RUST_IMAGE=rust:1-slim-bookworm
ARG PYTHON_IMAGE=python:3.13-slim-bookworm

FROM ${RUST_IMAGE} AS toolchain

# The extension is linked on the base that will run it, so their C libraries agree.
FROM ${PYTHON_IMAGE} AS build
RUN apt-get update \
    && apt-get install --yes --no-install-recommends gcc libc6-dev \
    && rm -rf /var/lib/apt/lists/*
COPY --from=toolchain /usr/local/rustup /usr/local/rustup
COPY --from=toolchain /usr/local/cargo /usr/local/cargo
ENV RUSTUP_HOME=/usr/local/rustup \
    CARGO_HOME=/usr/local/cargo \
    PATH=/opt/tools/bin:/usr/local/cargo/bin:$PATH \
    PIP_NO_CACHE_DIR=1
WORKDIR /source
COPY requirements.lock ./
RUN python3 -m venv /opt/tools && pip install --constraint requirements.lock maturin

# First around an empty package, so that a change to the Python code compiles no Rust.
COPY Cargo.toml Cargo.lock pyproject.toml LICENSE ./
COPY rust rust
RUN mkdir pyaco && touch pyaco/__init__.py README.md && maturin build --out /tmp/empty
COPY README.md ./
COPY pyaco pyaco
RUN maturin build --out dist \
    && python3 -m venv --without-pip /opt/pyaco \
    && pip --python /opt/pyaco/bin/python install --constraint requirements.lock dist/*.whl

FROM ${PYTHON_IMAGE}
COPY --from=build /opt/pyaco /opt/pyaco
ENV PATH=/opt/pyaco/bin:$PATH PYACO_CACHE=/tmp/pyaco
USER 1000:1000
ENTRYPOINT ["pyaco"]
CMD ["--help"]
