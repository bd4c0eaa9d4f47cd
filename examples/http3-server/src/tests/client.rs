//! A client that sends whatever octets a test gives it, to a server of its own on loopback.

use std::net::Ipv4Addr;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use hpack_kit_qpack::{Decoder, Encoder, OwnedField};
use quinn::crypto::rustls::QuicClientConfig;
use quinn::{ClientConfig, Connection, ConnectionError, Endpoint, RecvStream, SendStream};
use quinn::{TransportConfig, rustls};

use crate::connection::CONTROL_STREAM;
use crate::frames::{self, HEADERS, Reader, SETTINGS};

pub struct Client {
    pub quic: Connection,
    pub decoder: Decoder,
    pub server_encoder_stream: RecvStream,
    pub server_decoder_stream: RecvStream,
    _server_control_stream: RecvStream,
}

impl Client {
    pub async fn connect() -> Self {
        Self::with_stream_window(1 << 20).await
    }

    pub async fn with_stream_window(window: u32) -> Self {
        let identity = rcgen::generate_simple_self_signed(["localhost".to_owned()]).unwrap();
        let mut roots = rustls::RootCertStore::empty();
        roots.add(identity.cert.der().clone()).unwrap();
        let server = crate::bind(0, identity).unwrap();
        let address = server.local_addr().unwrap();
        tokio::spawn(crate::accept_connections(server));

        #[allow(
            deprecated,
            reason = "ring has no post-quantum keys, which loopback does not need"
        )]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let mut tls = rustls::ClientConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()
            .unwrap()
            .with_root_certificates(roots)
            .with_no_client_auth();
        tls.alpn_protocols = vec![b"h3".to_vec()];
        let mut transport = TransportConfig::default();
        // A test that waits in vain fails when the idle connection ends.
        transport.max_idle_timeout(Duration::from_secs(20).try_into().ok());
        transport.stream_receive_window(window.into());
        let mut config = ClientConfig::new(Arc::new(QuicClientConfig::try_from(tls).unwrap()));
        config.transport_config(Arc::new(transport));
        let endpoint = Endpoint::client((Ipv4Addr::LOCALHOST, 0).into()).unwrap();
        let quic = endpoint
            .connect_with(config, address, "localhost")
            .unwrap()
            .await
            .unwrap();

        let accept = async |kind| {
            let mut stream = quic.accept_uni().await.unwrap();
            expect(&mut stream, &[kind]).await;
            stream
        };
        Self {
            _server_control_stream: accept(0).await,
            server_encoder_stream: accept(2).await,
            server_decoder_stream: accept(3).await,
            decoder: Decoder::new(4096, 100),
            quic,
        }
    }

    pub async fn open(&self, kind: u8, octets: &[u8]) -> SendStream {
        let mut stream = self.quic.open_uni().await.unwrap();
        stream.write_all(&[&[kind], octets].concat()).await.unwrap();
        stream
    }

    pub async fn send_settings(&self, payload: &[u8]) -> SendStream {
        self.open(CONTROL_STREAM, &frames::frame(SETTINGS, payload))
            .await
    }

    pub async fn request(&self, octets: &[u8]) -> (SendStream, RecvStream) {
        let (mut stream, response) = self.quic.open_bi().await.unwrap();
        stream.write_all(octets).await.unwrap();
        stream.finish().ok();
        (stream, response)
    }

    pub async fn exchange(&mut self, octets: &[u8]) -> Vec<String> {
        let (_, response) = self.request(octets).await;
        self.read_response(response).await
    }

    /// Returns a response's fields as `name: value`.
    pub async fn read_response(&mut self, stream: RecvStream) -> Vec<String> {
        let (id, mut reader) = (stream.id().into(), Reader::new(stream));
        let mut read_section = pin!(async {
            assert_eq!(reader.next_frame().await.unwrap(), Some(HEADERS));
            let mut section = vec![0; reader.remaining as usize];
            reader.stream.read_exact(&mut section).await.unwrap();
            section
        });
        let section = loop {
            tokio::select! {
                section = &mut read_section => break section,
                () = self.read_encoder_stream() => {}
            }
        };
        loop {
            if let Some(fields) = self.decoder.decode_to_vec(id, &section).unwrap() {
                let line = |field: &OwnedField| {
                    format!(
                        "{}: {}",
                        field.name().escape_ascii(),
                        field.value().escape_ascii()
                    )
                };
                return fields.iter().map(line).collect();
            }
            self.read_encoder_stream().await;
        }
    }

    async fn read_encoder_stream(&mut self) {
        let chunk = self
            .server_encoder_stream
            .read_chunk(usize::MAX, true)
            .await;
        self.decoder
            .read_encoder_stream(&chunk.unwrap().unwrap().bytes)
            .unwrap();
    }

    pub async fn close_code(&self) -> u64 {
        match self.quic.closed().await {
            ConnectionError::ApplicationClosed(close) => close.error_code.into(),
            other => panic!("the connection ended otherwise: {other}"),
        }
    }
}

pub async fn expect(stream: &mut RecvStream, expected: &[u8]) {
    let mut octets = vec![0; expected.len()];
    stream.read_exact(&mut octets).await.unwrap();
    assert_eq!(octets, expected);
}

/// A HEADERS frame that uses no dynamic table.
pub fn headers(fields: &[(&str, &str)]) -> Vec<u8> {
    let mut section = Vec::new();
    Encoder::new().encode(0, fields, &mut section, &mut Vec::new());
    frames::frame(HEADERS, &section)
}

pub fn get(fields: &[(&str, &str)]) -> Vec<u8> {
    let start = [
        (":method", "GET"),
        (":scheme", "https"),
        (":authority", "localhost"),
        (":path", "/"),
    ];
    headers(&[&start, fields].concat())
}
