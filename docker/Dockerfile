# From the repository's root: docker build -f docker/Dockerfile -t topothumb .
# The build image needs cargo and a C compiler. The runtime image needs the same glibc or a newer one, libgcc, and for
# HTTPS sources the CA certificates.
ARG BUILD_IMAGE=rust:1.95-slim-bookworm
ARG RUNTIME_IMAGE=gcr.io/distroless/cc-debian12

FROM ${BUILD_IMAGE} AS build
WORKDIR /src
COPY . .
RUN CARGO_PROFILE_RELEASE_STRIP=symbols cargo build --release --locked

FROM ${RUNTIME_IMAGE}
COPY --from=build /src/target/release/topothumb /usr/local/bin/topothumb
# The service writes no files, so it runs with a read-only root.
USER 65532:65532
ENV TOPOTHUMB_SERVER__LISTEN=0.0.0.0:8080
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=5s --start-period=5s CMD ["/usr/local/bin/topothumb", "healthcheck"]
ENTRYPOINT ["/usr/local/bin/topothumb"]
CMD ["serve"]
