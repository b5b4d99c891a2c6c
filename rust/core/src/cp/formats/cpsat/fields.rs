//! The fields of a message by name, as the text format needs them.

/// Where one value goes.
pub enum Slot<'a> {
    Text(&'a mut String),
    Small(&'a mut i32),
    Large(&'a mut i64),
    Float(&'a mut f64),
    Truth(&'a mut bool),
    Message(&'a mut dyn Fields),
}

/// A field with its name, or else what is wrong with the name that was asked for.
pub type Found<'a> = Result<(&'static str, &'a mut dyn Field), &'static str>;

pub const UNKNOWN: &str = "is not the name of a field here";

/// A message.
pub trait Fields {
    fn field(&mut self, name: &[u8]) -> Found<'_>;
}

/// A field of a message.
pub trait Field {
    /// The place for its next value.
    fn slot(&mut self) -> Slot<'_>;

    fn is_repeated(&self) -> bool {
        false
    }
}

macro_rules! scalars {
    ($($type:ty: $slot:ident),+) => {$(
        impl Field for $type {
            fn slot(&mut self) -> Slot<'_> {
                Slot::$slot(self)
            }
        }
    )+};
}

scalars!(String: Text, i32: Small, i64: Large, f64: Float, bool: Truth);

impl<T: Field + Default> Field for Option<T> {
    fn slot(&mut self) -> Slot<'_> {
        self.get_or_insert_default().slot()
    }
}

impl<T: Field + Default> Field for Vec<T> {
    fn slot(&mut self) -> Slot<'_> {
        let place = self.len();
        self.push(T::default());
        self[place].slot()
    }

    fn is_repeated(&self) -> bool {
        true
    }
}
