//! nghttp2's encoder.

use std::marker::PhantomData;
use std::ptr;

use hpack_kit::{DEFAULT_TABLE_SIZE, OwnedField};
use libnghttp2_sys as sys;

use super::convert::{Error, NEVER_INDEXED, Table, copy_entries, count, status};

/// A header list in nghttp2's own form, so that converting it is never timed.
pub struct List<'a> {
    fields: Vec<sys::nghttp2_nv>,
    /// No block for these fields is longer.
    bound: usize,
    octets: PhantomData<&'a [u8]>,
}

impl<'a> List<'a> {
    /// Borrows `fields`, keeping their never-indexed marks.
    pub fn new(fields: &'a [OwnedField]) -> Self {
        let fields: Vec<_> = fields.iter().map(name_value).collect();
        let deflater = Deflater::new();
        // SAFETY: the deflater is live, and the pointer and length are those of one vector.
        let bound =
            unsafe { sys::nghttp2_hd_deflate_bound(deflater.0, fields.as_ptr(), fields.len()) };
        Self {
            fields,
            bound,
            octets: PhantomData,
        }
    }
}

fn name_value(field: &OwnedField) -> sys::nghttp2_nv {
    sys::nghttp2_nv {
        name: field.name().as_ptr().cast_mut(),
        value: field.value().as_ptr().cast_mut(),
        namelen: field.name().len(),
        valuelen: field.value().len(),
        flags: if field.is_never_indexed() {
            NEVER_INDEXED
        } else {
            0
        },
    }
}

/// nghttp2's encoder. The pointer is owned, and live until the drop.
pub struct Deflater(*mut sys::nghttp2_hd_deflater);

impl Deflater {
    /// An encoder whose table never passes 4,096 octets.
    pub fn new() -> Self {
        Self::with_table_size_cap(DEFAULT_TABLE_SIZE)
    }

    /// An encoder whose table never passes `cap`, whatever the peer allows.
    pub fn with_table_size_cap(cap: u32) -> Self {
        let mut raw = ptr::null_mut();
        // SAFETY: `raw` is a place for the call to write to.
        status(unsafe { sys::nghttp2_hd_deflate_new(&mut raw, cap as usize) })
            .expect("only a lack of memory fails here");
        Self(raw)
    }

    /// Applies the peer's `SETTINGS_HEADER_TABLE_SIZE`.
    pub fn set_allowed_table_size(&mut self, size: u32) -> Result<(), Error> {
        // SAFETY: the deflater is live.
        status(unsafe { sys::nghttp2_hd_deflate_change_table_size(self.0, size as usize) })
    }

    /// Appends one block to `out`.
    #[inline]
    pub fn encode(&mut self, list: &List<'_>, out: &mut Vec<u8>) -> Result<(), Error> {
        out.reserve(list.bound);
        let spare = out.spare_capacity_mut();
        // SAFETY: `list` keeps its octets borrowed, and nghttp2 only reads them.
        // It writes within `spare`, and returns how many octets it has initialised.
        unsafe {
            let written = count(sys::nghttp2_hd_deflate_hd2(
                self.0,
                spare.as_mut_ptr().cast(),
                spare.len(),
                list.fields.as_ptr(),
                list.fields.len(),
            ))?;
            out.set_len(out.len() + written);
        }
        Ok(())
    }

    /// Copies the dynamic table.
    pub fn table(&self) -> Table {
        // SAFETY: the deflater is live, and has an entry at every index up to its count.
        unsafe {
            let last_index = sys::nghttp2_hd_deflate_get_num_table_entries(self.0);
            Table {
                entries: copy_entries(last_index, |index| {
                    sys::nghttp2_hd_deflate_get_table_entry(self.0, index)
                }),
                size: sys::nghttp2_hd_deflate_get_dynamic_table_size(self.0),
                max_size: sys::nghttp2_hd_deflate_get_max_dynamic_table_size(self.0),
            }
        }
    }
}

impl Default for Deflater {
    fn default() -> Self {
        Self::new()
    }
}

impl Drop for Deflater {
    fn drop(&mut self) {
        // SAFETY: the deflater is live, and nothing else points to it.
        unsafe { sys::nghttp2_hd_deflate_del(self.0) }
    }
}
