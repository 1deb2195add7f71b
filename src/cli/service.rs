//! The subcommands that belong to the HTTP service.

use std::io::{BufRead, BufReader, Write};
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, TcpStream, ToSocketAddrs};
use std::time::Duration;

use clap::{Arg, ArgMatches, Command, value_parser};

use super::failure::{Exit, Failure};
use super::files::print;
use crate::config::Config;
use crate::server;

/// How long the health check waits to connect, and then again for the answer.
const HEALTHCHECK_TIMEOUT: Duration = Duration::from_secs(3);

pub(super) fn commands() -> [Command; 4] {
    let resolve = |text: &str| {
        text.to_socket_addrs()
            .ok()
            .and_then(|mut addresses| addresses.next())
            .ok_or("expected an address and a port, as in 127.0.0.1:8080")
    };
    let listen = Arg::new("listen")
        .long("listen")
        .value_name("ADDRESS")
        .value_parser(resolve)
        .help("The service's address and port. Default 127.0.0.1:8080");
    let seconds = |name: &'static str| Arg::new(name).long(name).value_name("SECONDS").value_parser(value_parser!(u64));
    [
        Command::new("serve").about("Run the HTTP service").arg(&listen),
        Command::new("openapi").about("Print the OpenAPI document"),
        Command::new("healthcheck").about("Exit with 0 if the service answers /healthz, else with 1").arg(listen),
        Command::new("sign")
            .about("Sign a GET URL with the first of auth.signing_keys")
            .arg(
                Arg::new("url")
                    .value_name("URL")
                    .required(true)
                    .help("A URL, or its path and query, as in /v1/thumbnail/masks/a.png?factor=4"),
            )
            .arg(seconds("expires-in").help("How long the URL stays valid. Default: for ever"))
            .arg(
                seconds("round-to")
                    .requires("expires-in")
                    .conflicts_with("expires")
                    .value_parser(value_parser!(u64).range(1..))
                    .help("Round the end up to a multiple of this, so that the URL stays the same and caches hit"),
            )
            .arg(seconds("expires").conflicts_with("expires-in").help("When the URL stops being valid, as Unix time")),
    ]
}

pub(super) fn run(name: &str, matches: &ArgMatches, mut config: Config) -> Result<(), Failure> {
    if let Ok(Some(&listen)) = matches.try_get_one::<SocketAddr>("listen") {
        config.server.listen = listen;
    }
    match name {
        "serve" => server::serve(config).map_err(|error| match error {
            server::StartError::Setting(message) => Failure::usage(message),
            server::StartError::System(message) => Failure::Other(Exit::Failure, message),
        }),
        "openapi" => print(server::openapi::document().as_bytes()),
        "healthcheck" => healthcheck(config.server.listen).map_err(|error| {
            Failure::Other(Exit::Failure, format!("{} is not healthy: {error}", config.server.listen))
        }),
        _ => sign(matches, &config),
    }
}

/// Prints the URL that was given, with its signature and any time of expiry.
fn sign(matches: &ArgMatches, config: &Config) -> Result<(), Failure> {
    let key = config.auth.signing_keys.first().ok_or_else(|| {
        Failure::usage("there is no key to sign with; set auth.signing_keys, or TOPOTHUMB_AUTH__SIGNING_KEYS")
    })?;
    let seconds = |name| matches.get_one::<u64>(name).copied();
    let step = seconds("round-to").unwrap_or(1);
    let end = |lifetime| server::auth::now().saturating_add(lifetime).div_ceil(step).saturating_mul(step);
    let expires = seconds("expires").or(seconds("expires-in").map(end));
    let url = matches.get_one::<String>("url").map_or("", String::as_str);
    print((server::auth::sign(url, key, expires).map_err(Failure::usage)? + "\n").as_bytes())
}

/// Asks the service at this address for `/healthz`. One that listens on all addresses is asked on the loopback.
fn healthcheck(mut address: SocketAddr) -> std::io::Result<()> {
    if address.ip().is_unspecified() {
        address.set_ip(if address.is_ipv4() { Ipv4Addr::LOCALHOST.into() } else { Ipv6Addr::LOCALHOST.into() });
    }
    let mut stream = TcpStream::connect_timeout(&address, HEALTHCHECK_TIMEOUT)?;
    stream.set_read_timeout(Some(HEALTHCHECK_TIMEOUT))?;
    stream.write_all(b"GET /healthz HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n")?;
    let mut status = String::new();
    BufReader::new(stream).read_line(&mut status)?;
    if status.starts_with("HTTP/1.1 200") {
        Ok(())
    } else {
        Err(std::io::Error::other(format!("it answered {:?}", status.trim())))
    }
}
