//! From a secret to a key (RFC 5246 §6.3, RFC 8446 §7), and from a record to its content.

use aes_gcm::aead::inout::InOutBuf;
use aes_gcm::{AeadInOut, Aes128Gcm, Aes256Gcm, KeyInit};
use chacha20poly1305::ChaCha20Poly1305;
use hkdf::Hkdf;
use hmac::{EagerHash, Hmac, Mac};
use sha2::{Sha256, Sha384};
use tls_parser::{TlsCipherEnc, TlsCipherEncMode, TlsCipherSuite, TlsPRF};

use super::records::HEADER_LENGTH;
use crate::key_log::{Random, Secret};

const TAG_LENGTH: usize = 16;
const NONCE_LENGTH: usize = 12;
/// In TLS 1.2, AES-GCM sends this much of the nonce in each record (RFC 5288 §3).
const EXPLICIT_NONCE_LENGTH: usize = 8;
const MAX_KEY_LENGTH: usize = 32;

/// A cipher suite that can be decrypted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Suite {
    Aes128GcmSha256,
    Aes256GcmSha384,
    ChaCha20Poly1305Sha256,
}

impl Suite {
    pub(super) fn from_id(id: u16) -> Option<Self> {
        use {TlsCipherEnc as Enc, TlsCipherEncMode as Mode};
        let suite = TlsCipherSuite::from_id(id)?;
        match (suite.enc, suite.enc_mode, suite.enc_size, suite.prf) {
            (Enc::Aes, Mode::Gcm, 128, TlsPRF::Sha256) => Some(Self::Aes128GcmSha256),
            (Enc::Aes, Mode::Gcm, 256, TlsPRF::Sha384) => Some(Self::Aes256GcmSha384),
            (Enc::Chacha20_Poly1305, .., TlsPRF::Sha256) => Some(Self::ChaCha20Poly1305Sha256),
            _ => None,
        }
    }

    /// The length of a traffic secret in TLS 1.3.
    pub(super) fn hash_length(self) -> usize {
        match self {
            Self::Aes256GcmSha384 => 48,
            _ => 32,
        }
    }

    fn key_length(self) -> usize {
        match self {
            Self::Aes128GcmSha256 => 16,
            _ => 32,
        }
    }

    fn cipher(self, key: &[u8]) -> Option<Box<Cipher>> {
        Some(Box::new(match self {
            Self::Aes128GcmSha256 => Cipher::Aes128(KeyInit::new_from_slice(key).ok()?),
            Self::Aes256GcmSha384 => Cipher::Aes256(KeyInit::new_from_slice(key).ok()?),
            Self::ChaCha20Poly1305Sha256 => Cipher::ChaCha(KeyInit::new_from_slice(key).ok()?),
        }))
    }

    /// HKDF-Expand-Label with an empty context (RFC 8446 §7.1).
    fn expand_label(self, secret: &Secret, label: &[u8], out: &mut [u8]) -> Option<()> {
        const PREFIX: &[u8] = b"tls13 ";
        let lengths = [0, out.len() as u8, (PREFIX.len() + label.len()) as u8];
        let (secret, info) = (secret.octets(), [&lengths, PREFIX, label, &[0]].concat());
        match self {
            Self::Aes256GcmSha384 => Hkdf::<Sha384>::from_prk(secret).ok()?.expand(&info, out),
            _ => Hkdf::<Sha256>::from_prk(secret).ok()?.expand(&info, out),
        }
        .ok()
    }
}

/// The pseudorandom function of TLS 1.2 (RFC 5246 §5). `seed` starts with the label.
fn prf<H: EagerHash>(secret: &Secret, seed: &[u8], length: usize) -> Option<Vec<u8>> {
    let keyed = Hmac::<H>::new_from_slice(secret.octets()).ok()?;
    let hmac = |input: &[u8]| keyed.clone().chain_update(input).finalize().into_bytes();
    let (mut chain, mut out) = (seed.to_vec(), Vec::new());
    while out.len() < length {
        chain = hmac(&chain).to_vec();
        out.extend_from_slice(&hmac(&[&chain, seed].concat()));
    }
    Some(out)
}

#[allow(clippy::large_enum_variant, reason = "it is always boxed")]
enum Cipher {
    Aes128(Aes128Gcm),
    Aes256(Aes256Gcm),
    ChaCha(ChaCha20Poly1305),
}

/// What protects the records of one direction for a time.
pub(super) struct Key {
    suite: Suite,
    cipher: Box<Cipher>,
    iv: [u8; NONCE_LENGTH],
    /// The secret that it came from in TLS 1.3. TLS 1.2 has none.
    traffic_secret: Option<Secret>,
}

/// What a record held.
pub(super) struct Content {
    pub(super) kind: u8,
    pub(super) octets: Vec<u8>,
    pub(super) is_padded: bool,
}

impl Key {
    /// The memory that a key takes.
    pub(super) const SIZE: usize = size_of::<Cipher>();

    pub(super) fn tls13(suite: Suite, secret: Secret) -> Option<Self> {
        let (mut key, mut iv) = ([0; MAX_KEY_LENGTH], [0; NONCE_LENGTH]);
        let key = &mut key[..suite.key_length()];
        suite.expand_label(&secret, b"key", key)?;
        suite.expand_label(&secret, b"iv", &mut iv)?;
        Some(Self {
            suite,
            cipher: suite.cipher(key)?,
            iv,
            traffic_secret: Some(secret),
        })
    }

    /// `randoms` are the client's and the server's.
    pub(super) fn tls12(
        suite: Suite,
        master: Secret,
        [client, server]: &[Random; 2],
        is_client: bool,
    ) -> Option<Self> {
        let key_length = suite.key_length();
        let iv_length = match suite {
            Suite::ChaCha20Poly1305Sha256 => NONCE_LENGTH,
            _ => NONCE_LENGTH - EXPLICIT_NONCE_LENGTH,
        };
        let seed = [&b"key expansion"[..], server, client].concat();
        let length = 2 * (key_length + iv_length);
        let block = match suite {
            Suite::Aes256GcmSha384 => prf::<Sha384>(&master, &seed, length)?,
            _ => prf::<Sha256>(&master, &seed, length)?,
        };
        // The block holds both keys and then both IVs, with the client's first.
        let (keys, ivs) = block.split_at(2 * key_length);
        let index = usize::from(!is_client);
        let mut iv = [0; NONCE_LENGTH];
        iv[..iv_length].copy_from_slice(ivs.chunks(iv_length).nth(index)?);
        Some(Self {
            suite,
            cipher: suite.cipher(keys.chunks(key_length).nth(index)?)?,
            iv,
            traffic_secret: None,
        })
    }

    /// The key that follows a KeyUpdate (RFC 8446 §7.2).
    pub(super) fn updated(&self) -> Option<Self> {
        let secret = self.traffic_secret?;
        let mut next = secret;
        let out = next.octets_mut();
        self.suite.expand_label(&secret, b"traffic upd", out)?;
        Self::tls13(self.suite, next)
    }

    pub(super) fn is_tls13(&self) -> bool {
        self.traffic_secret.is_some()
    }

    fn explicit_nonce_length(&self) -> usize {
        if self.is_tls13() || self.suite == Suite::ChaCha20Poly1305Sha256 {
            0
        } else {
            EXPLICIT_NONCE_LENGTH
        }
    }

    /// How much longer a record without padding is than its content.
    pub(super) fn overhead(&self) -> usize {
        HEADER_LENGTH + self.explicit_nonce_length() + usize::from(self.is_tls13()) + TAG_LENGTH
    }

    /// Decrypts a whole record, if its tag proves that this is its key and its sequence number.
    pub(super) fn open(&self, sequence: u64, record: &[u8]) -> Option<Content> {
        let (header, body) = record.split_first_chunk::<HEADER_LENGTH>()?;
        let (explicit_nonce, body) = body.split_at_checked(self.explicit_nonce_length())?;
        let (ciphertext, &tag) = body.split_last_chunk::<TAG_LENGTH>()?;
        let sequence = sequence.to_be_bytes();
        let varying = explicit_nonce.first_chunk().unwrap_or(&sequence);
        let mut nonce = self.iv;
        for (octet, mask) in nonce.iter_mut().rev().zip(varying.iter().rev()) {
            *octet ^= mask;
        }
        // This is the additional data of TLS 1.2 (RFC 5246 §6.2.3.3). That of 1.3 is the header.
        let mut numbered = [0; 13];
        numbered[..8].copy_from_slice(&sequence);
        numbered[8..11].copy_from_slice(&header[..3]);
        numbered[11..].copy_from_slice(&(ciphertext.len() as u16).to_be_bytes());
        let data: &[u8] = if self.is_tls13() { header } else { &numbered };

        let mut octets = vec![0; ciphertext.len()];
        let buffer = InOutBuf::new(ciphertext, &mut octets).ok()?;
        let (nonce, tag) = (&nonce.into(), &tag.into());
        match &*self.cipher {
            Cipher::Aes128(cipher) => cipher.decrypt_inout_detached(nonce, data, buffer, tag),
            Cipher::Aes256(cipher) => cipher.decrypt_inout_detached(nonce, data, buffer, tag),
            Cipher::ChaCha(cipher) => cipher.decrypt_inout_detached(nonce, data, buffer, tag),
        }
        .ok()?;
        let (mut kind, mut is_padded) = (header[0], false);
        if self.is_tls13() {
            // The true type follows the content, and zeros may follow that (RFC 8446 §5.4).
            let end = octets.iter().rposition(|&octet| octet != 0)?;
            (kind, is_padded) = (octets[end], end + 1 < octets.len());
            octets.truncate(end);
        }
        Some(Content {
            kind,
            octets,
            is_padded,
        })
    }
}
