//! nghttp2's decoder.

use std::ffi::c_int;
use std::mem::MaybeUninit;
use std::ptr;

use hpack_kit::{Field, OwnedField};
use libnghttp2_sys as sys;

use super::convert::{Error, Table, borrow_field, copy_entries, count, status};

const FIELD_EMITTED: c_int = sys::NGHTTP2_HD_INFLATE_EMIT as c_int;
const BLOCK_ENDED: c_int = sys::NGHTTP2_HD_INFLATE_FINAL as c_int;

/// Whether a fragment ends its block, as nghttp2's `in_final`.
#[derive(Clone, Copy)]
enum Fragment {
    Earlier = 0,
    Last = 1,
}

/// nghttp2's decoder. The pointer is owned, and live until the drop.
pub struct Inflater(*mut sys::nghttp2_hd_inflater);

impl Inflater {
    /// A decoder with a 4,096-octet table.
    pub fn new() -> Self {
        let mut raw = ptr::null_mut();
        // SAFETY: `raw` is a place for the call to write to.
        status(unsafe { sys::nghttp2_hd_inflate_new(&mut raw) })
            .expect("only a lack of memory fails here");
        Self(raw)
    }

    /// Applies our own `SETTINGS_HEADER_TABLE_SIZE`; refused within a block.
    pub fn set_allowed_table_size(&mut self, size: u32) -> Result<(), Error> {
        // SAFETY: the inflater is live.
        status(unsafe { sys::nghttp2_hd_inflate_change_table_size(self.0, size as usize) })
    }

    /// Decodes a whole block, or its last fragment.
    #[inline]
    pub fn decode(&mut self, block: &[u8], on_field: impl FnMut(Field<'_>)) -> Result<(), Error> {
        self.inflate(block, Fragment::Last, on_field)
    }

    /// Decodes any fragment of a block but the last.
    pub fn decode_fragment(
        &mut self,
        fragment: &[u8],
        on_field: impl FnMut(Field<'_>),
    ) -> Result<(), Error> {
        self.inflate(fragment, Fragment::Earlier, on_field)
    }

    /// Decodes a whole block into owned fields.
    pub fn decode_to_vec(&mut self, block: &[u8]) -> Result<Vec<OwnedField>, Error> {
        let mut fields = Vec::new();
        self.decode(block, |field| fields.push(field.into()))?;
        Ok(fields)
    }

    /// Copies the dynamic table.
    pub fn table(&self) -> Table {
        // SAFETY: the inflater is live, and has an entry at every index up to its count.
        unsafe {
            let last_index = sys::nghttp2_hd_inflate_get_num_table_entries(self.0);
            Table {
                entries: copy_entries(last_index, |index| {
                    sys::nghttp2_hd_inflate_get_table_entry(self.0, index)
                }),
                size: sys::nghttp2_hd_inflate_get_dynamic_table_size(self.0),
                max_size: sys::nghttp2_hd_inflate_get_max_dynamic_table_size(self.0),
            }
        }
    }

    #[inline]
    fn inflate(
        &mut self,
        mut input: &[u8],
        fragment: Fragment,
        mut on_field: impl FnMut(Field<'_>),
    ) -> Result<(), Error> {
        loop {
            let mut field = MaybeUninit::uninit();
            let mut flags = 0;
            // SAFETY: the inflater is live, and the pointer and length are those of one slice.
            let read = count(unsafe {
                sys::nghttp2_hd_inflate_hd3(
                    self.0,
                    field.as_mut_ptr(),
                    &mut flags,
                    input.as_ptr(),
                    input.len(),
                    fragment as c_int,
                )
            })?;
            input = &input[read..];
            if flags & FIELD_EMITTED != 0 {
                // SAFETY: the flag says that `field` was written. Its octets last until the
                // next call on the inflater, and the callback can neither keep them nor make one.
                on_field(unsafe { borrow_field(field.assume_init_ref()) });
            }
            if flags & BLOCK_ENDED != 0 {
                // SAFETY: the inflater is live.
                return status(unsafe { sys::nghttp2_hd_inflate_end_headers(self.0) });
            }
            if flags & FIELD_EMITTED == 0 && input.is_empty() {
                return Ok(());
            }
        }
    }
}

impl Default for Inflater {
    fn default() -> Self {
        Self::new()
    }
}

impl Drop for Inflater {
    fn drop(&mut self) {
        // SAFETY: the inflater is live, and nothing else points to it.
        unsafe { sys::nghttp2_hd_inflate_del(self.0) }
    }
}
