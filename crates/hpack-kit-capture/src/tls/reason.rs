//! Why a TLS connection, or part of one, was not shown.

use std::collections::BTreeMap;

use tls_parser::TlsCipherSuite;

use crate::key_log::Condition;
use crate::options::Limit;
use crate::problem::{Cause, Problem, count};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Reason {
    NoKeyLog,
    NoSecret,
    DroppedSecret,
    LateSecret,
    WrongSecret,
    Cipher(u16),
    NoHandshake,
    BadTag,
    Gap,
    RefusedEarlyData,
    /// It was decrypted, and holds what this names.
    NotHttp2(&'static str),
}

impl Reason {
    /// Why a secret was not found.
    pub(super) fn for_missing_secret(key_log: Condition) -> Self {
        if key_log.has_dropped_secrets {
            Self::DroppedSecret
        } else if key_log.is_given {
            Self::NoSecret
        } else {
            Self::NoKeyLog
        }
    }

    fn problem(self) -> Problem {
        match self {
            Self::NoKeyLog => Cause::Unsupported.with("no key log was given"),
            Self::NoSecret => Cause::Missing.with("a secret is not in the key log"),
            Self::DroppedSecret => Cause::Limit(Limit::Secrets)
                .with("a secret is not among the newest in the key log, which are all that fit"),
            Self::LateSecret => Cause::Limit(Limit::KeyWait)
                .with("a secret came late, after more records than could wait for it"),
            Self::WrongSecret => Cause::Malformed.with("a secret in the key log is wrong"),
            Self::Cipher(id) => {
                let suite = TlsCipherSuite::from_id(id);
                let name = suite.map_or_else(|| format!("{id:#06x}"), |suite| suite.name.into());
                Cause::Unsupported.with(format!("the cipher suite {name} is not supported"))
            }
            Self::NoHandshake => Cause::Missing.with("the handshake was not captured"),
            Self::BadTag => Cause::Malformed.with("a record is damaged, so its tag is wrong"),
            Self::Gap => Cause::Missing.with("some records were not captured whole"),
            Self::RefusedEarlyData => Cause::Unsupported.with("the server refused the early data"),
            Self::NotHttp2(name) => Cause::Unsupported.with(format!("it carries {name}")),
        }
    }

    /// Whether a better key log would help.
    fn needs_key_log(self) -> bool {
        matches!(
            self,
            Self::NoKeyLog | Self::NoSecret | Self::WrongSecret | Self::NoHandshake
        )
    }
}

/// The number of connections with each reason.
#[derive(Default)]
pub(crate) struct Tally {
    whole: BTreeMap<Reason, u64>,
    in_part: BTreeMap<Reason, u64>,
}

impl Tally {
    /// Counts a connection of which nothing was shown.
    pub(crate) fn add_connection(&mut self, reason: Reason) {
        *self.whole.entry(reason).or_default() += 1;
    }

    /// Counts what was left out of a connection that was shown.
    pub(crate) fn add_parts(&mut self, reasons: &[Reason]) {
        for &reason in reasons {
            *self.in_part.entry(reason).or_default() += 1;
        }
    }

    pub(crate) fn problems(&self) -> impl Iterator<Item = Problem> {
        let lines = |verb: &'static str| {
            move |(reason, &number): (&Reason, &u64)| {
                let connections = count(number, "connection");
                (reason.problem()).at(format!("{verb} {connections} with TLS (encrypted)"))
            }
        };
        let mut reasons = self.whole.keys().chain(self.in_part.keys());
        let advice = reasons.any(|reason| reason.needs_key_log()).then(|| {
            Cause::KeyLog.with(
                "to decrypt TLS, start the capture, and then start the client with \
                 SSLKEYLOGFILE=FILE in its environment (Node.js takes --tls-keylog=FILE)",
            )
        });
        let whole = self.whole.iter().map(lines("skipped"));
        let in_part = self.in_part.iter().map(lines("skipped part of"));
        whole.chain(in_part).chain(advice)
    }
}

/// What was wrong with the key log itself.
pub(crate) fn key_log_problems(key_log: Condition) -> impl Iterator<Item = Problem> {
    let unreadable = (key_log.read_error)
        .map(|kind| Cause::Io(kind).with(format!("the key log could not be read: {kind}")));
    let malformed = (key_log.bad_lines > 0).then(|| {
        let lines = count(key_log.bad_lines, "line");
        Cause::Malformed.with(format!(
            "skipped {lines} of the key log: expected a label, a random and a secret"
        ))
    });
    unreadable.into_iter().chain(malformed)
}
