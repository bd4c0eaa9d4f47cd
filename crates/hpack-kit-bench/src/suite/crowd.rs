//! Many live connections that take turns, so that each block finds its connection out of the cache.

use std::time::Instant;

use anyhow::Result;

use crate::contender::{Direction, Pass, decode_story, encode_story, native_blocks, native_lists};
use crate::sides::Side;
use crate::traffic::Story;

/// `connections` connections, which share out `stories` among them.
#[derive(Clone, Copy)]
pub(super) struct Crowd<'a> {
    pub(super) stories: &'a [Story],
    pub(super) connections: usize,
}

impl<'a> Crowd<'a> {
    pub(super) fn field_count(self) -> usize {
        let stories = self.stories.iter().cycle().take(self.connections);
        stories.map(|story| story.fields().count()).sum()
    }

    pub(super) fn pass<S: Side + 'static>(self, direction: Direction) -> Pass<'a> {
        const { assert!(!S::CONSUMES_INPUT, "connections share their input") };
        match direction {
            Direction::Encode => {
                let mut out = Vec::new();
                self.timed(native_lists::<S>, S::encoder, move |encoder, list| {
                    encode_story::<S>(encoder, list, &mut out)
                })
            }
            Direction::Decode => self.timed(native_blocks::<S>, S::decoder, decode_story::<S>),
        }
    }

    /// Opens every connection, gives each one block in its turn, and closes them all at the end.
    fn timed<End, Item: 'a>(
        self,
        prepare: fn(&'a Story) -> Vec<Item>,
        open: impl Fn() -> End + 'a,
        mut step: impl FnMut(&mut End, &mut [Item]) -> Result<()> + 'a,
    ) -> Pass<'a> {
        let mut input: Vec<_> = self.stories.iter().map(prepare).collect();
        let turns = input.iter().map(Vec::len).max().unwrap_or(0);
        Box::new(move || {
            let start = Instant::now();
            let mut ends: Vec<_> = (0..self.connections).map(|_| open()).collect();
            for turn in 0..turns {
                for group in ends.chunks_mut(input.len()) {
                    for (end, story) in group.iter_mut().zip(&mut input) {
                        step(end, story.get_mut(turn..=turn).unwrap_or_default())?;
                    }
                }
            }
            drop(ends);
            Ok(start.elapsed())
        })
    }
}

#[cfg(test)]
mod tests {
    use hpack_kit::OwnedField;

    use super::*;

    #[test]
    fn connections_take_turns_block_by_block() {
        let story =
            |blocks| Story::new(String::new(), vec![vec![OwnedField::new("a", "1")]; blocks]);
        let crowd = Crowd {
            stories: &[story(2).unwrap(), story(1).unwrap()],
            connections: 3,
        };
        let mut blocks_before = Vec::new();
        let step = |done: &mut usize, blocks: &mut [()]| {
            blocks_before.extend(blocks.iter().map(|()| *done));
            *done += blocks.len();
            Ok(())
        };
        crowd.timed(|story| vec![(); story.lists.len()], || 0, step)().unwrap();
        assert_eq!(blocks_before, [0, 0, 0, 1, 1]);
        assert_eq!(crowd.field_count(), 5);
    }
}
