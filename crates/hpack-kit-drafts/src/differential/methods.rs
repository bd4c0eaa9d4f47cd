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

pub(crate) use table_methods;
