//! The public methods that are the same in each draft.

/// `table`, `table_size` and `Debug`, for a type whose header table is at the given path.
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

/// The limits of a decoder that has a `guard`.
macro_rules! decoder_methods {
    ($type:ident) => {
        impl $type {
            /// Sets the largest header list to deliver, as
            /// [`hpack_kit::Decoder::set_max_list_size`] does. A block past it still updates the
            /// table.
            pub fn set_max_list_size(&mut self, size: u32) {
                self.guard.max_list_size = size;
            }

            /// Sets the hard cap on a block's octets. The default is 16 MiB, or four times the
            /// list limit if that is more.
            pub fn set_max_block_size(&mut self, size: u32) {
                self.guard.set_max_block_size(size);
            }

            /// The fatal error that ended this decoder, if there was one.
            pub fn failure(&self) -> Option<$crate::DecodeError> {
                self.guard.failure()
            }
        }
    };
}

pub(crate) use {decoder_methods, table_methods};
