//! Scripts for the four targets, made from the project's own output.

use hpack_kit_qpack::{Decoder, Encoder, OwnedField};

use super::{Action, Choice, settings};
use crate::lists::{self, Lists};
use crate::script::{ALLOW_TABLE, CAP_TABLE, SEPARATOR, Setup};

/// The variant with which input is not cut.
const WHOLE: u8 = 7;

/// A target's name, and an input for it.
pub type Seed = (&'static str, Vec<u8>);

/// Seeds that send these lists.
pub fn of_lists(setup: Setup, lists: &[Vec<OwnedField>]) -> [Seed; 4] {
    of_recipes(setup, lists.iter().map(|list| lists::recipe(list)))
}

/// Seeds that overfill a table, with every kind of field and indexing.
pub fn overfilling(table_size: u32) -> impl Iterator<Item = Seed> {
    let repeats = (table_size / 260).clamp(2, 40) as u8;
    [0, 2, 100].into_iter().flat_map(move |options| {
        let recipes = (0..24).map(|seed| lists::varied_recipe(seed, repeats));
        of_recipes(
            Setup {
                table_size,
                options,
            },
            recipes,
        )
    })
}

fn of_recipes(setup: Setup, recipes: impl Iterator<Item = Vec<u8>>) -> [Seed; 4] {
    let settings = settings(setup);
    let (capacity, blocked) = (settings.max_table_capacity, settings.blocked_streams);
    let (mut encoder, mut decoder) = (Encoder::new(), Decoder::new(capacity, blocked));
    encoder
        .apply_settings(capacity.into(), blocked.into())
        .unwrap();
    encoder.set_table_capacity_cap(capacity);
    let sized = |first: u8| [&[first][..], &capacity.to_le_bytes()].concat();
    let start = vec![sized(setup.options), vec![ALLOW_TABLE], sized(CAP_TABLE)];
    let [mut to_decoder, mut to_encoder, mut on_link] = [(); 3].map(|()| start.clone());
    let mut lists = Lists::default();
    for (recipe, number) in recipes.zip(0..) {
        let choice = |action, variant| Choice::new(action, number, variant);
        let block = |action, octets: &[u8]| [&[choice(action, number / 2).0], octets].concat();
        let id = choice(Action::Section, 0).stream_id();
        let [mut section, mut instructions, mut answer] = [const { Vec::new() }; 3];
        encoder.encode(id, lists.next(&recipe), &mut section, &mut instructions);
        decoder.read_encoder_stream(&instructions).unwrap();
        decoder.decode_to_vec(id, &section).unwrap();
        decoder.write_decoder_stream(&mut answer);
        encoder.read_decoder_stream(&answer).unwrap();

        let mut arrivals = [
            block(Action::EncoderStream, &instructions),
            block(Action::Section, &section),
        ];
        arrivals.rotate_left(usize::from(number % 3 == 1));
        to_decoder.extend(arrivals);
        to_decoder.push(block(Action::DecoderStream, &[]));
        to_encoder.extend([
            block(Action::Section, &recipe),
            block(Action::DecoderStream, &answer),
        ]);
        let events = [
            choice(Action::Section, number),
            choice(Action::EncoderStream, WHOLE - number % 3),
            choice(Action::Section, WHOLE),
            choice(Action::DecoderStream, number),
            choice(Action::Cancel, 1),
        ];
        let events = &events.map(|event| event.0)[..4 + usize::from(number % 5 == 3)];
        on_link.extend([
            block(Action::Section, &recipe),
            block(Action::DecoderStream, events),
        ]);
    }
    [
        ("decode_qpack", to_decoder.join(SEPARATOR)),
        ("qpack_fragments", to_decoder.join(SEPARATOR)),
        ("qpack_decoder_stream", to_encoder.join(SEPARATOR)),
        ("round_trip_qpack", on_link.join(SEPARATOR)),
    ]
}
