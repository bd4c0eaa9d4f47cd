//! `completions` and `man`: the command line's own description, for shells and for people.

use std::io::{self, Write};

use clap::Command;
use clap_complete::Shell;
use clap_mangen::Man;
use hpack_kit_stories::Error;

pub(crate) const COMPLETIONS_EXAMPLES: &str = "\
Examples:
  hpack-kit completions bash > ~/.local/share/bash-completion/completions/hpack-kit
  hpack-kit completions fish > ~/.config/fish/completions/hpack-kit.fish";

pub(crate) const MAN_EXAMPLES: &str = "\
Examples:
  hpack-kit man | man -l -
  hpack-kit man > hpack-kit.1";

pub(crate) fn completions(mut command: Command, shell: Shell) -> Result<(), Error> {
    // The generator would panic on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "hpack-kit", &mut script);
    io::stdout().write_all(&script).map_err(Error::Output)
}

pub(crate) fn man(command: Command) -> Result<(), Error> {
    write_page(command, &mut io::stdout().lock()).map_err(Error::Output)
}

/// One page for the whole command, with a section for each subcommand.
fn write_page(command: Command, out: &mut dyn Write) -> io::Result<()> {
    let mut command = command.disable_help_subcommand(true);
    command.build();
    let page = Man::new(command.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;
    page.render_synopsis_section(out)?;
    write_examples(&command, out)?;
    for subcommand in command.get_subcommands() {
        let page = Man::new(subcommand.clone());
        let mut sections = Vec::new();
        page.render_synopsis_section(&mut sections)?;
        page.render_description_section(&mut sections)?;
        page.render_options_section(&mut sections)?;
        writeln!(out, ".SH {}", subcommand.get_name().to_uppercase())?;
        out.write_all(
            String::from_utf8_lossy(&sections)
                .replace("\n.SH ", "\n.SS ")
                .as_bytes(),
        )?;
        write_examples(subcommand, out)?;
    }
    Ok(())
}

fn write_examples(command: &Command, out: &mut dyn Write) -> io::Result<()> {
    let examples = command
        .get_after_help()
        .map(ToString::to_string)
        .unwrap_or_default();
    let mut text = clap_mangen::roff::Roff::new();
    text.control("PP", [])
        .control("nf", [])
        .text([clap_mangen::roff::roman(examples)])
        .control("fi", []);
    text.to_writer(out)
}
