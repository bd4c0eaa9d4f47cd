//! The encoder and the decoder, over a link that delays, cuts, reorders and cancels.

use hpack_kit_qpack::{Decoder, Encoder};
use hpack_kit_testkit::qpack::Link;

use super::{Action, Choice, MAX_STEPS, settings};
use crate::lists::Lists;
use crate::script::{self, Step};

/// Plays `input` as a connection. The link checks that every list arrives as it was sent, that no
/// more streams can block than allowed, and that the tables agree in the end.
pub fn check(input: &[u8]) {
    let (setup, steps) = script::parse(input);
    let (mut link, mut lists) = (Link::new(settings(setup)), Lists::default());
    for step in steps.take(MAX_STEPS) {
        match step {
            Step::AllowTable(_) => link.deliver_settings(),
            Step::CapTable(size) => link.set_table_capacity_cap(size),
            Step::LimitBlock(credit) => link.set_credit(credit.into()),
            Step::LimitList(_) => {}
            Step::Discard => link.settle(),
            Step::Block { choice, octets } => play(&mut link, &mut lists, Choice(choice), octets),
        }
    }
    link.finish();
}

fn play(link: &mut Link<Encoder, Decoder>, lists: &mut Lists, choice: Choice, octets: &[u8]) {
    match choice.action() {
        Action::Section => {
            link.encoder_mut().set_huffman_mode(choice.huffman_mode());
            match choice.stream() {
                0..4 => link.send(lists.next(octets)),
                which => link.send_on(which, lists.next(octets)),
            }
        }
        Action::EncoderStream => lists
            .next(octets)
            .iter()
            .for_each(|field| link.insert(field)),
        // Each octet is one event on the link.
        Action::DecoderStream | Action::Cancel => {
            for event in octets.iter().take(32).map(|&octet| Choice(octet)) {
                match event.action() {
                    Action::Section => link.deliver_section(event.stream(), event.piece_len()),
                    Action::EncoderStream => link.deliver_encoder_stream(event.piece_len()),
                    Action::DecoderStream => link.deliver_decoder_stream(event.piece_len()),
                    Action::Cancel => link.cancel(event.stream()),
                }
            }
        }
    }
}
