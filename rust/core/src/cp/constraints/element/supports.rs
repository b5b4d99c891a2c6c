//! `result = array[index]`. Each value keeps a support, unless the result is wide: then its bounds
//! do.

use std::sync::Arc;

use crate::cp::constraints::Element;
use crate::cp::kernel::{
    Context, Cost, Event, MOST_BITS, Propagated, Propagator, Scratch, Status, Store, Watch,
    subsumed_or, watch_all,
};
use crate::cp::variables::{Int, bits};

/// The union of so many words is formed for each index.
const MOST_UNITED: i64 = 64 * 16;

/// An element of an array of constants.
pub struct Lookup {
    pub result: Int,
    pub index: Int,
    pub constants: Arc<[Int]>,
}

impl Propagator for Lookup {
    fn watch(&self, watch: Watch<'_>) {
        watch_all(watch, [&self.result, &self.index], Event::Any);
    }

    fn cost(&self) -> Cost {
        if self.constants.len() <= 16 { Cost::Constant } else { Cost::Linear }
    }

    fn propagate(&self, store: &mut Store, scratch: &mut Scratch) -> Propagated {
        let Self { result, index, ref constants } = *self;
        store.set_bounds(index, 0, constants.len() as i64 - 1)?;
        if let Some(index) = store.value(index) {
            store.assign(result, constants[index as usize].offset)?;
            return Ok(Status::Subsumed);
        }
        let (min, span) = (store.min(result), store.span(result));
        if span <= 64 {
            let (values, mut kept) = (store.window(result, min), 0);
            store.retain(index, |_, index| {
                let place = (constants[index as usize].offset - min) as u64;
                let bit = u64::from(place < 64) << (place % 64) & values;
                kept |= bit;
                bit != 0
            })?;
            store.keep_window(result, min, kept)?;
        } else if span <= MOST_BITS {
            let [values, kept] =
                bits::carve(&mut scratch.words, [bits::words_for(span as usize); 2]);
            store.read(result, min, values);
            store.retain(index, |_, index| {
                let place = (constants[index as usize].offset - min) as usize;
                let stays = place < span as usize && bits::has(values, place);
                if stays {
                    bits::insert(kept, place);
                }
                stays
            })?;
            store.keep(result, min, kept)?;
        } else {
            let (mut least, mut most) = (i64::MAX, i64::MIN);
            store.retain(index, |store, index| {
                let value = constants[index as usize].offset;
                let stays = store.contains(result, value);
                if stays {
                    (least, most) = (least.min(value), most.max(value));
                }
                stays
            })?;
            store.set_bounds(result, least, most)?;
            return Ok(Status::Unfinished);
        }
        Ok(subsumed_or(store.is_fixed(result), Status::Fixpoint))
    }
}

impl Propagator for Element {
    fn watch(&self, watch: Watch<'_>) {
        watch_all(watch, self.array.iter().chain([&self.result, &self.index]), Event::Any);
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn propagate(&self, store: &mut Store, scratch: &mut Scratch) -> Propagated {
        let Self { result, index, ref array } = *self;
        store.set_bounds(index, 0, array.len() as i64 - 1)?;
        let (min, span, mut status) = (store.min(result), store.span(result), Status::Fixpoint);
        if store.is_fixed(index) {
        } else if span <= 64 {
            let (values, mut kept) = (store.window(result, min), 0);
            store.retain(index, |store, index| {
                let common = store.window(array[index as usize], min) & values;
                kept |= common;
                common != 0
            })?;
            store.keep_window(result, min, kept)?;
        } else if span <= MOST_UNITED {
            let [values, kept] =
                bits::carve(&mut scratch.words, [bits::words_for(span as usize); 2]);
            store.read(result, min, values);
            store.retain(index, |store, index| {
                let mut any = 0;
                for ((word, kept), from) in values.iter().zip(&mut *kept).zip((min..).step_by(64)) {
                    let common = store.window(array[index as usize], from) & word;
                    (*kept, any) = (*kept | common, any | common);
                }
                any != 0
            })?;
            store.keep(result, min, kept)?;
        } else {
            let (mut least, mut most) = (i64::MAX, i64::MIN);
            store.retain(index, |store, index| {
                let x = array[index as usize];
                let stays = store.intersects(x, result);
                if stays {
                    (least, most) = (least.min(store.min(x)), most.max(store.max(x)));
                }
                stays
            })?;
            store.set_bounds(result, least, most)?;
            status = Status::Unfinished;
        }
        let Some(index) = store.value(index) else { return Ok(status) };
        store.equate(result, array[index as usize])?;
        Ok(subsumed_or(store.is_fixed(result), Status::Fixpoint))
    }
}
