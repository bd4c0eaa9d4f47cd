//! The examples of RFC 9204, which are one connection.

use hpack_kit_qpack::{Decoder, Status};

use crate::support::{decode, entries, hex, list, status, unblocked, written};

const AUTHORITY: (&str, &str) = (":authority", "www.example.com");
const PATH: (&str, &str) = (":path", "/sample/path");
const CUSTOM: (&str, &str) = ("custom-key", "custom-value");

#[track_caller]
fn read(decoder: &mut Decoder, instructions: &str, table: &[(&str, &str)], size: u32) {
    decoder.read_encoder_stream(&hex(instructions)).unwrap();
    assert_eq!(
        (entries(decoder), decoder.table().size()),
        (list(table), size)
    );
}

#[test]
fn appendix_b_is_decoded_and_answered() {
    let decoder = &mut Decoder::new(220, 1);

    // B.1
    let fields = decode(decoder, 0, &hex("0000 510b 2f69 6e64 6578 2e68 746d 6c"));
    assert_eq!(fields, list(&[(":path", "/index.html")]));
    assert_eq!(written(decoder), b"");

    // B.2
    let instructions = "3fbd01 c00f 7777 772e 6578 616d 706c 652e 636f 6d \
                        c10c 2f73 616d 706c 652f 7061 7468";
    read(decoder, instructions, &[PATH, AUTHORITY], 106);
    assert_eq!(
        decode(decoder, 4, &hex("0381 10 11")),
        list(&[AUTHORITY, PATH])
    );
    assert_eq!(written(decoder), [0x84]);

    // B.3
    let instructions = "4a63 7573 746f 6d2d 6b65 790c 6375 7374 6f6d 2d76 616c 7565";
    read(decoder, instructions, &[CUSTOM, PATH, AUTHORITY], 160);
    assert_eq!(written(decoder), [0x01]);

    // B.4, where the Duplicate is delayed.
    let section = hex("0500 80 c1 81");
    assert_eq!(status(decoder, 8, &section), Ok(Status::Blocked));
    let mut patient = decoder.clone();
    decoder.cancel_stream(8).unwrap();
    assert_eq!(written(decoder), [0x48]);
    read(decoder, "02", &[AUTHORITY, CUSTOM, PATH, AUTHORITY], 217);
    assert_eq!(unblocked(decoder), [0_u64; 0]);

    // B.4, had the stream not been cancelled.
    patient.read_encoder_stream(&[0x02]).unwrap();
    assert_eq!(unblocked(&mut patient), [8]);
    let expected = list(&[AUTHORITY, (":path", "/"), CUSTOM]);
    assert_eq!(decode(&mut patient, 8, &section), expected);

    // B.5
    let table = [("custom-key", "custom-value2"), AUTHORITY, CUSTOM, PATH];
    read(
        decoder,
        "810d 6375 7374 6f6d 2d76 616c 7565 32",
        &table,
        215,
    );
    assert_eq!(decoder.insert_count(), 5);
}
