//! The public methods that several drafts share.

/// Adds `table`, `table_size` and `Debug` to a type whose header table is at the given path. `rev`
/// reverses the order, for a draft whose indices start at the newest entry.
macro_rules! table_methods {
    ($type:ident, $($table:ident).+ $(, $order:ident)?) => {
        impl $type {
            /// The header table's entries, in index order.
            pub fn table(&self) -> impl Iterator<Item = hpack_kit::Field<'_>> {
                self.$($table).+.fields()$(.$order())?
            }

            /// The sum of the entries' sizes, each its name, its value and 32 octets.
            pub fn table_size(&self) -> u64 {
                self.$($table).+.size()
            }
        }

        impl std::fmt::Debug for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_struct(stringify!($type))
                    .field("table", &self.table().collect::<Vec<_>>())
                    .field("max_table_size", &self.$($table).+.max_size())
                    .finish_non_exhaustive()
            }
        }
    };
}

pub(crate) use table_methods;

/// Adds the constructors and settings of drafts 01 and 03. The calling module supplies
/// `initial::entries` and `Rules`.
macro_rules! settings_2013 {
    ($module:ident) => {
        impl Encoder {
            /// Makes an encoder with a table of 4,096 octets.
            pub fn new(direction: $crate::Direction) -> Self {
                Self::with_table_size(direction, hpack_kit::DEFAULT_TABLE_SIZE)
            }

            /// Makes an encoder for a connection on which both ends start from `size`. A size above
            /// the default [cap](Self::set_table_size_cap) lifts that too.
            pub fn with_table_size(direction: $crate::Direction, size: u32) -> Self {
                let entries = initial::entries(direction);
                let mut inner = DifferenceEncoder::new(Rules::default(), entries, size);
                inner.set_size_cap(size.max(hpack_kit::DEFAULT_TABLE_SIZE));
                Self { inner }
            }

            /// Sets the prefix of lengths, which must be the decoder's.
            pub fn set_length_prefix(&mut self, prefix: $crate::LengthPrefix) {
                self.inner.rules.0 = prefix;
            }

            /// Changes the table's limit at once. A block has no form for this (§5 uses a frame of
            /// its own), so the decoder must be told between the same two blocks. The table grows
            /// only up to the [cap](Self::set_table_size_cap).
            pub fn set_allowed_table_size(&mut self, size: u32) {
                self.inner.set_max_size(size);
            }

            /// Sets the size past which the table does not grow, whatever the peer allows. The
            /// default is 4,096. The decoder need not know.
            ///
            /// A block cannot make the decoder evict below its own limit. So at the cap the encoder
            /// replaces entries instead of appending, and both tables stay equal. A table that is
            /// already over the cap, by its initial entries or because the cap was lowered, does
            /// not grow, but is not cut down either. To cut it down, call
            /// [`set_allowed_table_size`](Self::set_allowed_table_size) at both ends.
            ///
            /// ```
            #[doc = concat!("use hpack_kit_drafts::{Direction, ", stringify!($module), "::Encoder};")]
            ///
            /// let mut encoder = Encoder::new(Direction::Request);
            /// encoder.set_allowed_table_size(u32::MAX);
            /// encoder.set_table_size_cap(8192);
            /// for number in 0..1000 {
            ///     encoder.encode(&[(format!("x-{number}"), "v".repeat(100))], &mut Vec::new())?;
            /// }
            /// assert!((4097..=8192).contains(&encoder.table_size()));
            /// # Ok::<(), hpack_kit_drafts::EncodeError>(())
            /// ```
            pub fn set_table_size_cap(&mut self, size: u32) {
                self.inner.set_size_cap(size);
            }
        }

        impl Decoder {
            /// Makes a decoder with a table of 4,096 octets.
            pub fn new(direction: $crate::Direction) -> Self {
                Self::with_table_size(direction, hpack_kit::DEFAULT_TABLE_SIZE)
            }

            /// Makes a decoder for a connection on which both ends start from `size`.
            pub fn with_table_size(direction: $crate::Direction, size: u32) -> Self {
                Self::with_table(EvictingTable::new(initial::entries(direction), size))
            }

            /// Sets the prefix of lengths, which must be the encoder's.
            pub fn set_length_prefix(&mut self, prefix: $crate::LengthPrefix) {
                self.prefix = prefix;
            }

            /// Changes the table's limit at once, as the encoder did before the next block.
            pub fn set_allowed_table_size(&mut self, size: u32) {
                self.table.set_max_size(size);
            }
        }
    };
}

pub(crate) use settings_2013;
