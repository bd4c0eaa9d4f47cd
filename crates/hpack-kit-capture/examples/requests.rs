//! Lists the requests in a capture: `cargo run -p hpack-kit-capture --example requests FILE`.
//!
//! `samples/joined-midway.pcap` is one to try.

use std::error::Error;
use std::fs::File;

use hpack_kit_capture::{Block, Event, Events, Options, Side};

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os().nth(1).ok_or("name a capture")?;
    let mut events = Events::new(File::open(path)?, &Options::default())?;
    for event in &mut events {
        match event? {
            Event::Block(block) if block.from == Side::Client => {
                let (method, path) = (value(&block, ":method"), value(&block, ":path"));
                println!("{}/{} {method} {path}", block.connection, block.stream);
            }
            Event::Note(problem) | Event::Fault(problem) => eprintln!("{problem}"),
            _ => {}
        }
    }
    events
        .omissions()
        .for_each(|problem| eprintln!("{problem}"));
    Ok(())
}

/// The value of a field, escaped so that it cannot drive the terminal.
fn value(block: &Block, name: &str) -> String {
    let mut known = block.fields.iter().filter_map(|field| field.known());
    let field = known.find(|field| field.name() == name.as_bytes());
    field.map_or("?".to_owned(), |field| {
        field.value().escape_ascii().to_string()
    })
}
