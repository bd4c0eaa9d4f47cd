//! Which keys a direction may go on to use, given the hellos and the key log.

use super::handshake::ServerHello;
use super::keys::{Key, Suite};
use super::reason::Reason;
use crate::key_log::{Label, Random, Secret, Secrets};

/// The keys of a direction, in the order in which it uses them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Stage {
    Early,
    Handshake,
    /// With the number of its handshake, since TLS 1.2 can renegotiate.
    Application(u64),
}

/// What the two hellos of a handshake settled.
#[derive(Clone, Copy)]
pub(super) struct Schedule {
    /// Handshakes count from 0.
    pub(super) number: u64,
    pub(super) client_random: Random,
    pub(super) server: ServerHello,
}

impl Schedule {
    pub(super) fn last_stage(&self) -> Stage {
        Stage::Application(self.number)
    }

    /// The secret of a stage, or the reason why there is none.
    pub(super) fn secret(
        &self,
        stage: Stage,
        is_client: bool,
        secrets: &Secrets,
    ) -> Result<Secret, Reason> {
        let suite = Suite::from_id(self.server.suite).ok_or(Reason::Cipher(self.server.suite))?;
        let label = match (stage, is_client) {
            _ if !self.server.is_tls13 => Label::Master,
            (Stage::Early, _) => Label::Early,
            (Stage::Handshake, true) => Label::ClientHandshake,
            (Stage::Handshake, false) => Label::ServerHandshake,
            (Stage::Application(_), true) => Label::ClientApplication,
            (Stage::Application(_), false) => Label::ServerApplication,
        };
        let length = match label {
            Label::Master => 48,
            _ => suite.hash_length(),
        };
        // A secret of another length is most likely a line that is still being written.
        let secret = secrets.get(&self.client_random, label);
        (secret.filter(|secret| secret.octets().len() == length))
            .ok_or_else(|| Reason::for_missing_secret(secrets.condition()))
    }

    /// The keys in the log for the stages after `reached`.
    pub(super) fn keys_after(
        &self,
        reached: Option<Stage>,
        is_client: bool,
        has_early_data: bool,
        secrets: &Secrets,
    ) -> Vec<(Stage, Key)> {
        let is_tls13 = self.server.is_tls13;
        let stages = [
            (is_tls13 && is_client && has_early_data).then_some(Stage::Early),
            is_tls13.then_some(Stage::Handshake),
            Some(self.last_stage()),
        ];
        let derive = |stage| {
            let secret = self.secret(stage, is_client, secrets).ok()?;
            let suite = Suite::from_id(self.server.suite)?;
            let randoms = [self.client_random, self.server.random];
            let key = if is_tls13 {
                Key::tls13(suite, secret)?
            } else {
                Key::tls12(suite, secret, &randoms, is_client)?
            };
            Some((stage, key))
        };
        let later = stages.into_iter().filter(|&stage| stage > reached);
        later.flatten().filter_map(derive).collect()
    }
}
