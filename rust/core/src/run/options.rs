//! An engine's options. One table gives their names, defaults, ranges and help.

/// A type that an option can have. Outside an engine every value is a number.
pub(crate) trait Value: Copy {
    const CHOICES: &[&str] = &[];
    fn from_number(number: u32) -> Self;
}

impl Value for u32 {
    fn from_number(number: u32) -> Self {
        number
    }
}

impl Value for bool {
    const CHOICES: &[&str] = &["false", "true"];

    fn from_number(number: u32) -> Self {
        number != 0
    }
}

/// A row of the table. An option with `choices` takes the index of one.
#[derive(Clone, Copy, Debug)]
pub struct OptionInfo {
    pub name: &'static str,
    pub default: u32,
    pub min: u32,
    pub max: u32,
    pub choices: &'static [&'static str],
    pub description: &'static str,
}

/// Why a setting is refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum OptionError {
    #[error("there is no option {0:?}")]
    Unknown(String),
    #[error("option {name} must be from {min} to {max}")]
    OutOfRange { name: &'static str, min: u32, max: u32 },
}

/// Makes `Options`, the table `OPTIONS`, and `Overrides` in the calling module.
macro_rules! options {
    (@range $type:ty) => { (0, <$type as $crate::run::options::Value>::CHOICES.len() as u32 - 1) };
    (@range $type:ty, $min:literal, $max:expr) => { ($min, $max) };
    ($($name:ident: $type:ty = $default:expr $(, $min:literal..=$max:expr)?; $help:literal)+) => {
        /// The value of each option for one search.
        #[derive(Clone, Debug)]
        pub(super) struct Options { $(pub $name: $type),+ }

        impl Default for Options {
            fn default() -> Self {
                Self { $($name: $default),+ }
            }
        }

        impl Options {
            fn set(&mut self, name: &str, number: u32) {
                match name {
                    $(stringify!($name) => self.$name = $crate::run::options::Value::from_number(number),)+
                    _ => unreachable!("overrides hold only names from the table"),
                }
            }
        }

        pub const OPTIONS: &[$crate::run::options::OptionInfo] = &[$({
            let (min, max) = options!(@range $type $(, $min, $max)?);
            let default: $type = $default;
            $crate::run::options::OptionInfo {
                name: stringify!($name),
                default: default as u32,
                min,
                max,
                choices: <$type as $crate::run::options::Value>::CHOICES,
                description: $help,
            }
        }),+];

        /// The options that the user set. They hold for every worker.
        #[derive(Clone, Debug, Default)]
        pub struct Overrides(Vec<(&'static str, u32)>);

        impl Overrides {
            pub fn set(&mut self, name: &str, number: i64) -> Result<(), $crate::run::options::OptionError> {
                let found = OPTIONS.iter().find(|option| option.name == name);
                let &$crate::run::options::OptionInfo { name, min, max, .. } =
                    found.ok_or_else(|| $crate::run::options::OptionError::Unknown(name.to_owned()))?;
                let number = u32::try_from(number).ok().filter(|number| (min..=max).contains(number));
                self.0.push((name, number.ok_or($crate::run::options::OptionError::OutOfRange { name, min, max })?));
                Ok(())
            }

            pub(super) fn applied_to(&self, mut options: Options) -> Options {
                self.0.iter().for_each(|&(name, number)| options.set(name, number));
                options
            }
        }
    };
}

pub(crate) use options;
