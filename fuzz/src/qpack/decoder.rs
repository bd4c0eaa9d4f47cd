//! The decoder beside a plain model of RFC 9204.

use std::collections::BTreeMap;

use hpack_kit_qpack::{Error, ErrorKind, Status};
use hpack_kit_testkit::model::qpack::Checked;

use super::{Action, Choice, MAX_STEPS, settings};
use crate::script::{self, Step};

/// Plays `input` as what a peer sends. Fields, kinds of error, the table, the blocked streams and
/// the decoder stream must be the model's, and a fatal error must be final.
pub fn against_the_model(input: &[u8]) {
    let (setup, steps) = script::parse(input);
    let settings = settings(setup);
    let mut both = Checked::new(settings.max_table_capacity, settings.blocked_streams);
    match play(&mut both, steps.take(MAX_STEPS)) {
        Ok(()) => drop(both.drain()),
        Err(error) => {
            let mut decoder = both.decoder().clone();
            assert_eq!(decoder.failure(), Some(error));
            let later = decoder.decode_to_vec(0, &[0, 0]).unwrap_err();
            assert_eq!(
                (later.kind(), later.code()),
                (ErrorKind::Failed, error.code())
            );
        }
    }
}

fn play<'a>(both: &mut Checked, steps: impl Iterator<Item = Step<'a>>) -> Result<(), Error> {
    let mut blocked = BTreeMap::new();
    for step in steps {
        let (choice, octets) = match step {
            Step::LimitList(size) => {
                both.set_max_list_size(size.min(1 << 20));
                continue;
            }
            Step::Block { choice, octets } => (Choice(choice), octets),
            _ => continue,
        };
        let id = choice.stream_id();
        match choice.action() {
            Action::EncoderStream => both.read_encoder_stream(octets)?,
            Action::Cancel => both.cancel_stream(id),
            Action::Section if is_blocked(both, id, octets)? => _ = blocked.insert(id, octets),
            Action::Section => {}
            Action::DecoderStream => {
                for id in both.drain() {
                    is_blocked(both, id, blocked[&id])?;
                }
            }
        }
    }
    Ok(())
}

fn is_blocked(both: &mut Checked, stream_id: u64, section: &[u8]) -> Result<bool, Error> {
    match both.decode(stream_id, section) {
        Err(error) if error.is_fatal() => Err(error),
        result => Ok(result == Ok(Status::Blocked)),
    }
}
