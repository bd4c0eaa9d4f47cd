//! Joins handshake messages across records, and reads the few that bear on decryption.

use tls_parser::{TlsExtension, TlsExtensionType, TlsHandshakeType};

use crate::key_log::Random;

const HEADER_LENGTH: usize = 4;
/// The fields of a hello cannot add up to more. Only certificates are longer, and are not kept.
const MAX_KEPT: usize = 1 << 18;
/// A ServerHello with this random is a HelloRetryRequest (RFC 8446 §4.1.3).
const RETRY_RANDOM: Random = *b"\xcf\x21\xad\x74\xe5\x9a\x61\x11\xbe\x1d\x8c\x02\x1e\x65\xb8\x91\
    \xc2\xa2\x11\x16\x7a\xbb\x8c\x5e\x07\x9e\x09\xe2\xc8\xa8\x33\x9c";

pub(super) enum Message {
    ClientHello {
        random: Random,
        offers_early_data: bool,
    },
    ServerHello(ServerHello),
    HelloRetryRequest,
    EncryptedExtensions {
        accepts_early_data: bool,
    },
    EndOfEarlyData,
}

#[derive(Clone, Copy)]
pub(super) struct ServerHello {
    pub(super) random: Random,
    pub(super) suite: u16,
    pub(super) is_tls13: bool,
    pub(super) resumes: bool,
}

/// The handshake messages of one direction.
#[derive(Default)]
pub(super) struct Messages {
    buffer: Vec<u8>,
    to_skip: usize,
}

impl Messages {
    pub(super) fn held(&self) -> usize {
        self.buffer.capacity()
    }

    pub(super) fn push(&mut self, data: &[u8]) -> Vec<Message> {
        let skipped = self.to_skip.min(data.len());
        self.to_skip -= skipped;
        self.buffer.extend_from_slice(&data[skipped..]);
        let (mut messages, mut rest) = (Vec::new(), &self.buffer[..]);
        while let Some((&[kind, high, middle, low], after)) =
            rest.split_first_chunk::<HEADER_LENGTH>()
        {
            let length = u32::from_be_bytes([0, high, middle, low]) as usize;
            if let Some((body, next)) = after.split_at_checked(length) {
                messages.extend(parse(TlsHandshakeType(kind), body));
                rest = next;
            } else if length > MAX_KEPT {
                (self.to_skip, rest) = (length - after.len(), &[]);
            } else {
                break;
            }
        }
        if rest.len() < self.buffer.len() {
            self.buffer = rest.to_vec();
        }
        messages
    }
}

fn parse(kind: TlsHandshakeType, body: &[u8]) -> Option<Message> {
    Some(match kind {
        TlsHandshakeType::ClientHello => {
            let (_, hello) = tls_parser::parse_tls_handshake_client_hello(body).ok()?;
            Message::ClientHello {
                random: hello.random.try_into().ok()?,
                offers_early_data: has_extension(hello.ext, TlsExtensionType::EarlyData),
            }
        }
        TlsHandshakeType::ServerHello => {
            let (_, hello) = tls_parser::parse_tls_handshake_server_hello(body).ok()?;
            if hello.random == RETRY_RANDOM {
                return Some(Message::HelloRetryRequest);
            }
            Message::ServerHello(ServerHello {
                random: hello.random.try_into().ok()?,
                suite: hello.cipher.0,
                // A server that chooses an older version must not send it (RFC 8446 §4.2.1).
                is_tls13: has_extension(hello.ext, TlsExtensionType::SupportedVersions),
                resumes: has_extension(hello.ext, TlsExtensionType::PreSharedKey),
            })
        }
        TlsHandshakeType::EncryptedExtensions => Message::EncryptedExtensions {
            accepts_early_data: has_extension(body.get(2..), TlsExtensionType::EarlyData),
        },
        TlsHandshakeType::EndOfEarlyData => Message::EndOfEarlyData,
        _ => return None,
    })
}

/// No extension's content is parsed, so an odd one cannot hide those after it.
fn has_extension(extensions: Option<&[u8]>, wanted: TlsExtensionType) -> bool {
    let mut rest = extensions.unwrap_or_default();
    while let Ok((next, TlsExtension::Unknown(kind, _))) =
        tls_parser::parse_tls_extension_unknown(rest)
    {
        if kind == wanted {
            return true;
        }
        rest = next;
    }
    false
}
