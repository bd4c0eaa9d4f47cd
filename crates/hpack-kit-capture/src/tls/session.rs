//! Follows both directions of a TLS connection through its handshakes, a record at a time.

use std::collections::BTreeSet;
use std::mem;

use super::decrypter::{Decrypted, Decrypter, Loss};
use super::handshake::{Message, Messages, ServerHello};
use super::reason::Reason;
use super::records::{APPLICATION_DATA, CHANGE_CIPHER_SPEC, HANDSHAKE, HEADER_LENGTH, Piece};
use super::schedule::{Schedule, Stage};
use crate::key_log::{Random, Secrets};

/// The next part of what a direction carries.
pub(crate) enum Plaintext {
    Data(Vec<u8>),
    Lost(Loss),
}

type OnPlaintext<'a> = &'a mut dyn FnMut(Plaintext);

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum EarlyData {
    #[default]
    None,
    Offered,
    Accepted,
}

pub(super) struct Session {
    secrets: Secrets,
    client: usize,
    directions: [Direction; 2],
    /// A hello that waits for the other end's.
    client_random: Option<Random>,
    server_hello: Option<ServerHello>,
    schedule: Option<Schedule>,
    early_data: EarlyData,
    /// Why data was not shown.
    reasons: BTreeSet<Reason>,
}

#[derive(Default)]
struct Direction {
    messages: Messages,
    decrypter: Decrypter,
    /// Whether TLS 1.2 has turned encryption on, for handshake records too.
    is_encrypted: bool,
    /// Whether a gap has hidden where the unencrypted handshake messages start.
    has_gap: bool,
    /// Whether TLS 1.2 has announced a key that no record has proved yet.
    expects_new_key: bool,
    /// Why the records since the last decrypted one were not. It counts only if they held data.
    trouble: Option<Reason>,
    lacked_secret: bool,
}

impl Session {
    pub(super) fn new(client: usize, secrets: Secrets) -> Self {
        Self {
            secrets,
            client,
            directions: Default::default(),
            client_random: None,
            server_hello: None,
            schedule: None,
            early_data: EarlyData::None,
            reasons: BTreeSet::new(),
        }
    }

    pub(super) fn held(&self) -> usize {
        let held = |direction: &Direction| direction.messages.held() + direction.decrypter.held();
        self.directions.iter().map(held).sum()
    }

    fn is_encrypted(&self, end: usize, piece: &Piece<'_>) -> bool {
        match piece.octets().first() {
            None | Some(&CHANGE_CIPHER_SPEC) => false,
            Some(&kind) => kind == APPLICATION_DATA || self.directions[end].is_encrypted,
        }
    }

    /// Whether a piece cannot be judged until the other end has said more. Early data is the usual
    /// case: the server names its cipher, and may refuse it, in which case it is sent again.
    pub(super) fn needs_peer(&self, end: usize, piece: &Piece<'_>) -> bool {
        let is_undecided = end == self.client && self.early_data == EarlyData::Offered;
        self.is_encrypted(end, piece) && (self.schedule.is_none() || is_undecided)
    }

    /// Whether a piece needs a secret that is not in the key log yet. The secrets of earlier stages
    /// are logged first, so they are not waited for.
    pub(super) fn needs_secret(&self, end: usize, piece: &Piece<'_>) -> bool {
        self.is_encrypted(end, piece)
            && self.schedule.is_some()
            && !matches!(self.missing_key(end), None | Some(Reason::Cipher(_)))
    }

    /// Why there is no key for the data of a direction.
    fn missing_key(&self, end: usize) -> Option<Reason> {
        let (Some(schedule), direction) = (&self.schedule, &self.directions[end]) else {
            return Some(Reason::NoHandshake);
        };
        let has_key = matches!(direction.decrypter.stage(), Some(Stage::Application(_)));
        if has_key && !direction.expects_new_key {
            return None;
        }
        let secret = schedule.secret(schedule.last_stage(), end == self.client, &self.secrets);
        secret.err()
    }

    pub(super) fn take(&mut self, end: usize, piece: &Piece<'_>, out: OnPlaintext<'_>) {
        let is_encrypted = self.is_encrypted(end, piece);
        let direction = &mut self.directions[end];
        match *piece {
            Piece::Record { is_guess, .. } if is_encrypted => {
                return self.decrypt(end, piece.octets(), is_guess, out);
            }
            Piece::Record { .. } => return self.take_unencrypted(end, piece.octets()),
            Piece::CutRecord(octets) => direction.decrypter.skip_record(octets),
            Piece::Unknown(octets) => direction.decrypter.skip_unknown(octets),
        }
        direction.has_gap = true;
        direction.trouble.get_or_insert(Reason::Gap);
    }

    fn take_unencrypted(&mut self, end: usize, record: &[u8]) {
        let direction = &mut self.directions[end];
        // TLS 1.3 sends ChangeCipherSpec only to get through middleboxes.
        let is_tls12 = (self.schedule).is_some_and(|schedule| !schedule.server.is_tls13);
        match record[0] {
            CHANGE_CIPHER_SPEC if is_tls12 => {
                (direction.is_encrypted, direction.expects_new_key) = (true, true);
            }
            HANDSHAKE if !direction.has_gap => self.take_handshake(end, &record[HEADER_LENGTH..]),
            // This may be a Finished message whose ChangeCipherSpec was lost.
            HANDSHAKE => direction.decrypter.skip_unknown(record.len() as u64),
            _ => {}
        }
    }

    fn take_handshake(&mut self, end: usize, octets: &[u8]) {
        for message in self.directions[end].messages.push(octets) {
            match (message, end == self.client) {
                (
                    Message::ClientHello {
                        random,
                        offers_early_data,
                    },
                    true,
                ) => {
                    self.client_random = Some(random);
                    if offers_early_data {
                        self.early_data = EarlyData::Offered;
                    }
                }
                (Message::EndOfEarlyData, true) => self.early_data = EarlyData::None,
                (Message::ServerHello(hello), false) => self.server_hello = Some(hello),
                (Message::HelloRetryRequest, false) => self.decide_early_data(false),
                (Message::EncryptedExtensions { accepts_early_data }, false) => {
                    self.decide_early_data(accepts_early_data);
                }
                _ => {}
            }
            if let Some((client_random, server)) = self.client_random.zip(self.server_hello) {
                (self.client_random, self.server_hello) = (None, None);
                self.schedule = Some(Schedule {
                    number: self.schedule.map_or(0, |last| last.number + 1),
                    client_random,
                    server,
                });
                if !server.resumes {
                    self.decide_early_data(false);
                }
            }
        }
    }

    fn decide_early_data(&mut self, is_accepted: bool) {
        if self.early_data == EarlyData::Offered && is_accepted {
            self.early_data = EarlyData::Accepted;
        } else if self.early_data == EarlyData::Offered {
            self.early_data = EarlyData::None;
            self.reasons.insert(Reason::RefusedEarlyData);
        }
    }

    fn decrypt(&mut self, end: usize, record: &[u8], is_guess: bool, out: OnPlaintext<'_>) {
        let reached = self.directions[end].decrypter.stage();
        let unread_octets = self.directions[end].decrypter.unread_octets();
        let decrypted = self.directions[end].decrypter.open_expected(record);
        let decrypted = decrypted.or_else(|| self.open_unexpected(end, record, is_guess));
        // A server that resumes mostly accepts early data, so that is assumed when its answer
        // cannot be read or waited for.
        let stage = decrypted.as_ref().map(|decrypted| decrypted.stage);
        if end == self.client || stage != Some(Stage::Handshake) {
            self.decide_early_data(true);
        }
        let Some(mut decrypted) = decrypted else {
            return;
        };
        // Without an EndOfEarlyData message, there is no telling where the early data ended.
        if end == self.client
            && self.early_data == EarlyData::Accepted
            && decrypted.stage != Stage::Early
        {
            self.early_data = EarlyData::None;
            decrypted.loss.get_or_insert(Loss {
                octets: unread_octets.max(record.len() as u64),
                is_likely_exact: false,
            });
        }
        let direction = &mut self.directions[end];
        if reached != stage || !decrypted.follows_on {
            direction.messages = Messages::default();
        }
        direction.expects_new_key &= reached == stage;
        direction.is_encrypted |= (self.schedule).is_some_and(|schedule| !schedule.server.is_tls13);
        let trouble = direction.trouble.take();
        let is_late = mem::take(&mut direction.lacked_secret);
        if let Some(loss) = decrypted.loss {
            self.reasons
                .extend(is_late.then_some(Reason::LateSecret).or(trouble));
            out(Plaintext::Lost(loss));
        }
        match decrypted.content.kind {
            APPLICATION_DATA => out(Plaintext::Data(decrypted.content.octets)),
            HANDSHAKE => self.take_handshake(end, &decrypted.content.octets),
            _ => {}
        }
    }

    fn open_unexpected(&mut self, end: usize, record: &[u8], is_guess: bool) -> Option<Decrypted> {
        let (missing_key, is_client) = (self.missing_key(end), end == self.client);
        let direction = &mut self.directions[end];
        let reached = direction.decrypter.stage();
        let has_early_data = is_client && self.early_data != EarlyData::None;
        let later = (self.schedule.as_ref()).map_or_else(Vec::new, |schedule| {
            schedule.keys_after(reached, is_client, has_early_data, &self.secrets)
        });
        let has_key_for = |wanted| later.iter().any(|&(stage, _)| stage == wanted);
        let lacks_early_key = reached.is_none() && has_early_data && !has_key_for(Stage::Early);
        let decrypter = &mut direction.decrypter;
        let decrypted = decrypter.open_unexpected(record, later, missing_key.is_none());
        if decrypted.is_some() {
            return decrypted;
        }
        if is_guess {
            decrypter.skip_unknown(record.len() as u64);
        } else {
            decrypter.skip_record(record.len() as u64);
        }
        let has_proved_key = matches!(reached, Some(Stage::Application(_)));
        direction.lacked_secret |= missing_key.is_some_and(|why| why != Reason::NoHandshake);
        direction.trouble = Some(match (missing_key, direction.trouble) {
            (Some(reason), _) => reason,
            _ if lacks_early_key => Reason::for_missing_secret(self.secrets.condition()),
            (_, Some(Reason::Gap)) => Reason::Gap,
            _ if has_proved_key && !direction.expects_new_key => Reason::BadTag,
            _ => Reason::WrongSecret,
        });
        None
    }

    /// Reports a gap that no record followed.
    pub(super) fn finish(&mut self, end: usize, out: OnPlaintext<'_>) {
        let direction = &self.directions[end];
        let has_key = matches!(direction.decrypter.stage(), Some(Stage::Application(_)));
        let mut trouble = direction.trouble;
        if trouble == Some(Reason::Gap) && has_key {
            out(Plaintext::Lost(Loss {
                octets: direction.decrypter.unread_octets(),
                is_likely_exact: false,
            }));
        } else if trouble.is_some() || self.schedule.is_none() {
            trouble = match (self.missing_key(end), direction.lacked_secret) {
                (None, true) => Some(Reason::LateSecret),
                (missing_key, _) => missing_key.or(trouble),
            };
        }
        self.reasons.extend(trouble);
    }

    pub(super) fn reasons(&self) -> impl Iterator<Item = Reason> {
        self.reasons.iter().copied()
    }
}
