//! A small HTTP/3 server that answers each request with its own fields.
//!
//! It shows how to wire QPACK to a connection; `docs/http3.md` is the same in prose. Start with
//! `encoding.rs` and `decoding.rs`, which hold every call to the codec.

mod connection;
mod control;
mod counts;
mod decoding;
mod echo;
mod encoding;
mod error;
mod frames;
mod request;
#[cfg(test)]
mod tests;

use std::env;
use std::error::Error;
use std::net::Ipv4Addr;
use std::process::ExitCode;
use std::sync::Arc;

use quinn::crypto::rustls::QuicServerConfig;
use quinn::{Endpoint, ServerConfig, TransportConfig, rustls};
use rcgen::{CertifiedKey, KeyPair};

const DEFAULT_PORT: u16 = 4433;
const MAX_CONNECTIONS: usize = 64;
const MAX_REQUEST_STREAMS: u32 = 100;
/// Three are needed, and a client may try some types that we do not know (RFC 9114 §6.2).
const MAX_UNIDIRECTIONAL_STREAMS: u32 = 8;
const STREAM_WINDOW: u32 = 64 * 1024;

#[tokio::main(flavor = "current_thread")]
async fn main() -> ExitCode {
    let port = match &env::args_os().skip(1).collect::<Vec<_>>()[..] {
        [] => Some(DEFAULT_PORT),
        [port] => port.to_str().and_then(|port| port.parse().ok()),
        _ => None,
    };
    let Some(port) = port else {
        eprintln!("usage: http3-server [PORT]   (default {DEFAULT_PORT}; 0 takes any free port)");
        return ExitCode::from(2);
    };
    if let Err(error) = listen(port).await {
        eprintln!("error: cannot listen on 127.0.0.1:{port}: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

async fn listen(port: u16) -> Result<(), Box<dyn Error>> {
    let identity = rcgen::generate_simple_self_signed(["localhost".to_owned()])?;
    let endpoint = bind(port, identity)?;
    println!("listening on https://{}", endpoint.local_addr()?);
    accept_connections(endpoint).await;
    Ok(())
}

fn bind(port: u16, identity: CertifiedKey<KeyPair>) -> Result<Endpoint, Box<dyn Error>> {
    #[allow(
        deprecated,
        reason = "ring has no post-quantum keys, which loopback does not need"
    )]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let mut tls = rustls::ServerConfig::builder_with_provider(provider)
        .with_protocol_versions(&[&rustls::version::TLS13])?
        .with_no_client_auth()
        .with_single_cert(vec![identity.cert.into()], identity.signing_key.into())?;
    tls.alpn_protocols = vec![b"h3".to_vec()];

    // The connection's window keeps its default, which is no limit. Otherwise blocked streams
    // could fill it, and shut out the instructions that they wait for (RFC 9204 §2.1.3).
    let mut transport = TransportConfig::default();
    transport
        .max_concurrent_bidi_streams(MAX_REQUEST_STREAMS.into())
        .max_concurrent_uni_streams(MAX_UNIDIRECTIONAL_STREAMS.into())
        .stream_receive_window(STREAM_WINDOW.into())
        .datagram_receive_buffer_size(None);

    let mut config = ServerConfig::with_crypto(Arc::new(QuicServerConfig::try_from(tls)?));
    config.transport_config(Arc::new(transport));
    Ok(Endpoint::server(
        config,
        (Ipv4Addr::LOCALHOST, port).into(),
    )?)
}

async fn accept_connections(endpoint: Endpoint) {
    while let Some(incoming) = endpoint.accept().await {
        if endpoint.open_connections() >= MAX_CONNECTIONS {
            incoming.refuse();
            continue;
        }
        tokio::spawn(async {
            match incoming.await {
                Ok(quic) => connection::serve(quic).await,
                Err(error) => eprintln!("handshake failed: {}", error.to_string().escape_debug()),
            }
        });
    }
}
