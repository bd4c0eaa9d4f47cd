//! hpack-kit beside nghttp2 on one kind of traffic.

use anyhow::Result;

use crate::report::{self, Row};
use crate::timing::Budget;
use crate::traffic::{Story, field_count};

/// The figures for one kind of traffic.
pub(super) struct Kind {
    pub(super) label: String,
    pub(super) fields: usize,
    /// hpack-kit, then nghttp2.
    pub(super) sides: [Row; 2],
}

impl Kind {
    pub(super) fn measure(label: &str, stories: &[Story], budget: Budget) -> Result<Self> {
        Ok(Self {
            label: label.to_owned(),
            fields: field_count(stories),
            sides: report::ours_and_baseline(stories, budget)?,
        })
    }
}
