//! A connection that loses nothing and reorders nothing.

use anyhow::{Context, Result, ensure};
use hpack_kit::OwnedField;

use super::{Decode, Encode, Settings, Status, arrived_whole};

/// When the encoder reads what the decoder wrote after a section.
#[derive(Clone, Copy, Debug)]
pub enum Acknowledged {
    /// Before the next section.
    AtOnce,
    /// After this many more sections.
    Late(usize),
    /// Not at all.
    Never,
}

/// What crossed the connection for one header list.
pub struct Exchange {
    /// The request stream, which carries no other section.
    pub stream_id: u64,
    /// The octets of the encoder stream, which the decoder reads first.
    pub instructions: Vec<u8>,
    /// The field section.
    pub section: Vec<u8>,
    /// What the decoder then wrote to the decoder stream.
    pub feedback: Vec<u8>,
}

/// The length of the sections and the encoder stream.
pub fn octets(exchanges: &[Exchange]) -> usize {
    let len = |exchange: &Exchange| exchange.instructions.len() + exchange.section.len();
    exchanges.iter().map(len).sum()
}

/// Sends `lists` from a new `E` to a new `D`, and checks that each arrives whole.
pub fn record<E: Encode, D: Decode>(
    lists: &[Vec<OwnedField>],
    settings: Settings,
    acknowledged: Acknowledged,
) -> Result<Vec<Exchange>> {
    let (mut encoder, mut decoder) = (E::awaiting(settings), D::new(settings));
    encoder.apply_settings(settings)?;
    let (mut buffers, mut exchanges) = (E::Buffers::default(), Vec::new());
    for (number, list) in lists.iter().enumerate() {
        let mut send = || -> Result<()> {
            // A client's request streams have every fourth id (RFC 9000 §2.1).
            let stream_id = 4 * number as u64;
            let encoded = encoder.encode(stream_id, &E::list(list), &mut buffers)?;
            let mut exchange = Exchange {
                stream_id,
                instructions: encoded.instructions.to_vec(),
                section: encoded.section.concat(),
                feedback: Vec::new(),
            };
            let received = receive(&mut decoder, &mut exchange)?;
            ensure!(arrived_whole::<E>(list, &received), "the fields differ");
            exchanges.push(exchange);
            let due = match acknowledged {
                Acknowledged::AtOnce => Some(number),
                Acknowledged::Late(sections) => number.checked_sub(sections),
                Acknowledged::Never => None,
            };
            due.map_or(Ok(()), |due| {
                encoder.read_decoder_stream(&exchanges[due].feedback)
            })
        };
        send().with_context(|| format!("section {number}"))?;
    }
    Ok(exchanges)
}

/// Decodes an exchange, and fills in its feedback.
fn receive<D: Decode>(decoder: &mut D, exchange: &mut Exchange) -> Result<Vec<OwnedField>> {
    let (mut stream, mut fields) = (D::stream(exchange.stream_id), Vec::new());
    decoder.read_encoder_stream(&exchange.instructions)?;
    let status = decoder.decode(&mut stream, &exchange.section, true, |field| {
        fields.push(field.into());
    })?;
    ensure!(
        matches!(status, Status::Read),
        "it needs entries that were not sent"
    );
    decoder.write_decoder_stream(&mut exchange.feedback);
    Ok(fields)
}
