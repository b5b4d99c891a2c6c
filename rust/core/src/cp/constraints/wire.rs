//! The wire form of a model: the bytes whose digest a checkpoint holds.
//!
//! They must stay the same in every release, so each type writes its parts by hand and may change
//! its fields freely. A number is a LEB128 varint, in zigzag form if it is signed, and a list is
//! its length and its items.

use crate::cp::variables::{Domain, Int, Task, Term};

/// The bytes so far.
#[derive(Default)]
pub(crate) struct Wire(pub Vec<u8>);

impl Wire {
    pub fn put(&mut self, part: &(impl WireForm + ?Sized)) -> &mut Self {
        part.write(self);
        self
    }

    /// Writes which of several alternatives follows, by a number that is never given to another.
    pub fn code(&mut self, code: u32) -> &mut Self {
        self.put(&code)
    }
}

/// A part of a model that has a wire form.
pub(crate) trait WireForm {
    fn write(&self, wire: &mut Wire);
}

macro_rules! as_postcard_writes {
    ($($primitive:ty),+) => {
        $(impl WireForm for $primitive {
            fn write(&self, wire: &mut Wire) {
                let bytes = std::mem::take(&mut wire.0);
                wire.0 = postcard::to_extend(self, bytes).expect("a vector can grow");
            }
        })+
    };
}
as_postcard_writes!(bool, u32, usize, i64);

impl<T: WireForm> WireForm for [T] {
    fn write(&self, wire: &mut Wire) {
        wire.put(&self.len());
        self.iter().for_each(|item| item.write(wire));
    }
}

impl<T: WireForm> WireForm for Vec<T> {
    fn write(&self, wire: &mut Wire) {
        self[..].write(wire);
    }
}

impl<T: WireForm + ?Sized> WireForm for std::sync::Arc<T> {
    fn write(&self, wire: &mut Wire) {
        (**self).write(wire);
    }
}

impl WireForm for Int {
    fn write(&self, wire: &mut Wire) {
        wire.put(&(2 * self.variable() + u32::from(self.is_negated()))).put(&{ self.offset });
    }
}

impl WireForm for Term {
    fn write(&self, wire: &mut Wire) {
        wire.put(&{ self.coefficient }).put(&self.x);
    }
}

impl WireForm for Task {
    fn write(&self, wire: &mut Wire) {
        wire.put(&self.start).put(&self.duration).put(&self.end).put(&self.present);
    }
}

impl WireForm for Domain {
    fn write(&self, wire: &mut Wire) {
        wire.put(&self.min).put(&self.max).put(&self.gaps.len());
        for (first, last) in &self.gaps {
            wire.put(first).put(last);
        }
    }
}
