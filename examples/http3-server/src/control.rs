//! The two control streams: our SETTINGS, and the client's frames.

use crate::decoding;
use crate::encoding::Encoding;
use crate::error::{Code, Error, Result};
use crate::frames::{self, CANCEL_PUSH, GOAWAY, MAX_PUSH_ID, Reader, SETTINGS};

const QPACK_MAX_TABLE_CAPACITY: u64 = 0x01;
const MAX_FIELD_SECTION_SIZE: u64 = 0x06;
const QPACK_BLOCKED_STREAMS: u64 = 0x07;
/// A setting with no meaning, which checks that clients ignore unknown ones (RFC 9114 §7.2.4.1).
const RESERVED: u64 = 0x21;

/// What the client's decoder accepts.
pub struct Settings {
    pub max_table_capacity: u64,
    pub blocked_streams: u64,
    pub max_list_size: u64,
}

pub fn our_settings() -> Vec<u8> {
    let mut payload = Vec::new();
    for (id, value) in [
        (QPACK_MAX_TABLE_CAPACITY, decoding::MAX_TABLE_CAPACITY),
        (QPACK_BLOCKED_STREAMS, decoding::BLOCKED_STREAMS),
        (MAX_FIELD_SECTION_SIZE, decoding::MAX_LIST_SIZE),
        (RESERVED, 0),
    ] {
        frames::put_integer(id, &mut payload);
        frames::put_integer(value.into(), &mut payload);
    }
    frames::frame(SETTINGS, &payload)
}

/// Reads the client's control stream until it ends.
pub async fn read(mut reader: Reader, encoding: &Encoding) -> Result<()> {
    match reader.next_frame().await? {
        Some(SETTINGS) => encoding.apply_settings(read_settings(&mut reader).await?)?,
        Some(_) => {
            return Err(Error::connection(
                Code::MissingSettings,
                "SETTINGS must come first",
            ));
        }
        None => return Ok(()),
    }
    // This server never pushes, so it has only to check these ids (RFC 9114 §5.2 and §7.2).
    let (mut max_push_id, mut goaway_id) = (0, u64::MAX);
    while let Some(kind) = reader.next_frame().await? {
        if !matches!(kind, CANCEL_PUSH | GOAWAY | MAX_PUSH_ID) {
            frames::ignore_if_unknown(kind)?;
            continue;
        }
        let id = reader.payload_integer().await?;
        if reader.remaining > 0 {
            return Err(Error::connection(Code::Frame, "octets follow a push id"));
        }
        match kind {
            MAX_PUSH_ID if id >= max_push_id => max_push_id = id,
            GOAWAY if id <= goaway_id => goaway_id = id,
            _ => {
                return Err(Error::connection(
                    Code::Id,
                    format!("push id {id} is not allowed"),
                ));
            }
        }
    }
    Ok(())
}

async fn read_settings(reader: &mut Reader) -> Result<Settings> {
    let mut settings = Settings {
        max_table_capacity: 0,
        blocked_streams: 0,
        max_list_size: u64::MAX,
    };
    while reader.remaining > 0 {
        let (id, value) = (
            reader.payload_integer().await?,
            reader.payload_integer().await?,
        );
        match id {
            QPACK_MAX_TABLE_CAPACITY => settings.max_table_capacity = value,
            QPACK_BLOCKED_STREAMS => settings.blocked_streams = value,
            MAX_FIELD_SECTION_SIZE => settings.max_list_size = value,
            0x00 | 0x02..=0x05 => {
                return Err(Error::connection(
                    Code::Settings,
                    format!("setting {id} is reserved"),
                ));
            }
            _ => {}
        }
    }
    Ok(settings)
}
