//! TLS 1.3 records with known secrets, made in code.

use aes_gcm::{AeadInOut, Aes128Gcm, KeyInit};
use hkdf::Hkdf;
use sha2::Sha256;

/// The type of a handshake record.
pub const HANDSHAKE: u8 = 22;
/// The type of a record of application data.
pub const DATA: u8 = 23;

/// Encrypts what the two ends of one connection send. The client is end 0.
pub struct Sealer {
    random: [u8; 32],
    secrets: [[u8; 32]; 2],
    sequences: [u64; 2],
}

impl Sealer {
    /// Each `id` gives another random and other secrets.
    pub fn new(id: u8) -> Self {
        Self {
            random: [id; 32],
            secrets: [[id ^ 0xa0; 32], [id ^ 0xb0; 32]],
            sequences: [0; 2],
        }
    }

    /// The lines of a key log for the current secrets.
    pub fn key_log(&self) -> String {
        let hex = |octets: &[u8; 32]| octets.map(|octet| format!("{octet:02x}")).concat();
        let [client, server] = self.secrets.each_ref().map(hex);
        let random = hex(&self.random);
        format!(
            "CLIENT_TRAFFIC_SECRET_0 {random} {client}\nSERVER_TRAFFIC_SECRET_0 {random} {server}\n"
        )
    }

    /// The record with an end's hello, which names TLS 1.3 and AES-128-GCM and nothing else.
    pub fn hello(&self, from: usize) -> Vec<u8> {
        let choices: [&[u8]; 2] = [
            b"\0\x02\x13\x01\x01\0\0\x07\0\x2b\0\x03\x02\x03\x04",
            b"\x13\x01\0\0\x06\0\x2b\0\x02\x03\x04",
        ];
        let body = [&[3, 3][..], &self.random, &[0], choices[from]].concat();
        let (kind, length) = (1 + from as u8, body.len() as u8);
        let headers = [HANDSHAKE, 3, 3, 0, length + 4, kind, 0, 0, length];
        [&headers[..], &body].concat()
    }

    /// An end's next record.
    pub fn seal(&mut self, from: usize, kind: u8, content: &[u8], padding: usize) -> Vec<u8> {
        let key: [u8; 16] = self.expand(from, b"\0\x10\x09tls13 key\0");
        let mut nonce: [u8; 12] = self.expand(from, b"\0\x0c\x08tls13 iv\0");
        for (octet, mask) in nonce[4..]
            .iter_mut()
            .zip(self.sequences[from].to_be_bytes())
        {
            *octet ^= mask;
        }
        self.sequences[from] += 1;
        let mut body = [content, &[kind], &vec![0; padding]].concat();
        let [high, low] = (body.len() as u16 + 16).to_be_bytes();
        let header = [DATA, 3, 3, high, low];
        let tag = Aes128Gcm::new(&key.into())
            .encrypt_inout_detached(&nonce.into(), &header, (&mut body[..]).into())
            .unwrap();
        [&header[..], &body, &tag].concat()
    }

    /// The record of a KeyUpdate, after which that end uses its next secret.
    pub fn update_key(&mut self, from: usize) -> Vec<u8> {
        let record = self.seal(from, HANDSHAKE, b"\x18\0\0\x01\0", 0);
        self.secrets[from] = self.expand(from, b"\0\x20\x11tls13 traffic upd\0");
        self.sequences[from] = 0;
        record
    }

    fn expand<const N: usize>(&self, from: usize, info: &[u8]) -> [u8; N] {
        let mut out = [0; N];
        let hkdf = Hkdf::<Sha256>::from_prk(&self.secrets[from]).unwrap();
        hkdf.expand(info, &mut out).unwrap();
        out
    }
}
