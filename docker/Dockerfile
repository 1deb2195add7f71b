# From the repository's root: docker build -f docker/Dockerfile -t topothumb .
# The build image needs cargo and a C compiler. The runtime image needs the same glibc or a newer one, libgcc, and for
# HTTPS sources the CA certificates.
ARG BUILD_IMAGE=rust:1.95-slim-trixie
ARG RUNTIME_IMAGE=gcr.io/distroless/cc-debian13

FROM ${BUILD_IMAGE} AS build
WORKDIR /src
ENV CARGO_PROFILE_RELEASE_STRIP=symbols

# The dependencies are built first, around an empty crate, so that this layer is reused until the manifest changes.
# Tests and benchmarks are dropped from the manifest, since their files are not copied.
COPY Cargo.toml Cargo.lock ./
RUN sed -i -E '/^\[\[(test|bench|example)\]\]/,/^$/d' Cargo.toml \
    && mkdir src && touch src/lib.rs && echo 'fn main() {}' > src/main.rs \
    && cargo build --release --locked

# Copied files keep their dates, so without `touch` cargo would take the empty crate for up to date.
COPY src src
COPY examples examples
RUN touch src/lib.rs src/main.rs && cargo build --release --locked

FROM ${RUNTIME_IMAGE}
COPY --from=build /src/target/release/topothumb /usr/local/bin/topothumb
COPY NOTICE /usr/share/doc/topothumb/NOTICE
# The service writes no files, so it runs with a read-only root. This user must be able to read any folder of masks
# and any configuration file that you mount.
USER 65532:65532
ENV TOPOTHUMB_SERVER__LISTEN=0.0.0.0:8080
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=5s --start-period=5s CMD ["/usr/local/bin/topothumb", "healthcheck"]
ENTRYPOINT ["/usr/local/bin/topothumb"]
CMD ["serve"]
