//! The solver's options. One table gives their names, defaults, ranges and help.

/// A type that an option can have. Outside the solver every value is a number.
trait Value: Copy {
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

macro_rules! choices {
    ($($type:ident { $($variant:ident = $name:literal),+ })+) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum $type { $($variant),+ }

        impl Value for $type {
            const CHOICES: &[&str] = &[$($name),+];

            fn from_number(number: u32) -> Self {
                [$(Self::$variant),+][number as usize]
            }
        }
    )+};
}

choices! {
    Modes { Alternate = "alternate", Focused = "focused", Stable = "stable" }
    Target { Never = "never", Stable = "stable", Always = "always" }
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

macro_rules! options {
    (@range $type:ty) => { (0, <$type>::CHOICES.len() as u32 - 1) };
    (@range $type:ty, $min:literal, $max:expr) => { ($min, $max) };
    ($($name:ident: $type:ty = $default:expr $(, $min:literal..=$max:expr)?; $help:literal)+) => {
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
                    $(stringify!($name) => self.$name = Value::from_number(number),)+
                    _ => unreachable!("overrides hold only names from the table"),
                }
            }
        }

        pub const OPTIONS: &[OptionInfo] = &[$({
            let (min, max) = options!(@range $type $(, $min, $max)?);
            let default: $type = $default;
            OptionInfo {
                name: stringify!($name),
                default: default as u32,
                min,
                max,
                choices: <$type>::CHOICES,
                description: $help,
            }
        }),+];
    };
}

const MANY: u32 = 1_000_000_000;

options! {
    bump_reasons: bool = true;
        "Also raise the priority of the variables in the reasons of a learned clause."
    chrono_distance: u32 = 100, 0..=MANY;
        "A backjump over more levels than this goes back only one."
    decay: u32 = 50, 1..=500;
        "How fast VSIDS scores fade, in thousandths for each conflict."
    lucky: bool = true;
        "Before searching, try giving all variables the same value, in order and in reverse."
    minimize: bool = true;
        "Drop the literals of a learned clause that its other literals imply."
    mode: Modes = Modes::Alternate;
        "Focused search favours refutations, stable search favours models."
    mode_interval: u32 = 1000, 1..=MANY;
        "Conflicts in the first focused period. Later periods grow from it."
    phase: bool = true;
        "The value that a variable is first tried with."
    random_interval: u32 = 500, 1..=MANY;
        "Base number of conflicts between bursts of random decisions in focused mode."
    reduce_interval: u32 = 1000, 1..=MANY;
        "Base number of conflicts between rounds of forgetting learned clauses."
    reorder: bool = true;
        "Now and then raise the priority of variables that occur in many short clauses."
    reorder_interval: u32 = 10_000, 1..=MANY;
        "Base number of conflicts between reorderings."
    rephase: bool = true;
        "Now and then reset the preferred values in stable mode."
    rephase_interval: u32 = 1000, 1..=MANY;
        "Base number of conflicts between resets of the preferred values."
    restart_luby_interval: u32 = 1024, 1..=MANY;
        "Conflicts in one unit of the Luby sequence that times restarts in stable mode."
    restart_margin: u32 = 10, 0..=1000;
        "Focused mode restarts when recent glue exceeds its long-run mean by this percentage."
    restart_reuse: bool = true;
        "A restart keeps the decisions that would be made again."
    share: bool = true;
        "Threads exchange units and good learned clauses."
    share_interval: u32 = 16, 1..=MANY;
        "Conflicts between a thread's deliveries to the others."
    share_percent: u32 = 30, 0..=100;
        "The share of its learned clauses, best first, that a thread sends. It shrinks with many threads."
    shrink: bool = true;
        "Replace the literals of one level in a learned clause by a single one where possible."
    solo_delay: u32 = 200, 0..=1000;
        "Thousands of ticks for which a small formula is tried on the calling thread alone."
    strengthen: bool = true;
        "Shorten clauses that conflict analysis shows to have a needless literal."
    target: Target = Target::Stable;
        "When decisions follow the longest conflict-free assignment rather than the last one."
    walk: bool = true;
        "Improve the preferred values by local search when they are reset."
    walk_effort: u32 = 50, 0..=100_000;
        "Work for local search, in thousandths of the search's."
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum OptionError {
    #[error("there is no option {0:?}")]
    Unknown(String),
    #[error("option {name} must be from {min} to {max}")]
    OutOfRange { name: &'static str, min: u32, max: u32 },
}

/// The options that the user set. They hold for every worker; the portfolio varies the others.
#[derive(Clone, Debug, Default)]
pub struct Overrides(Vec<(&'static str, u32)>);

impl Overrides {
    pub fn set(&mut self, name: &str, number: i64) -> Result<(), OptionError> {
        let found = OPTIONS.iter().find(|option| option.name == name);
        let &OptionInfo { name, min, max, .. } =
            found.ok_or_else(|| OptionError::Unknown(name.to_owned()))?;
        let number = u32::try_from(number).ok().filter(|number| (min..=max).contains(number));
        self.0.push((name, number.ok_or(OptionError::OutOfRange { name, min, max })?));
        Ok(())
    }

    pub(super) fn applied_to(&self, mut options: Options) -> Options {
        self.0.iter().for_each(|&(name, number)| options.set(name, number));
        options
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_is_sorted_and_its_defaults_are_in_range() {
        assert!(OPTIONS.is_sorted_by_key(|option| option.name));
        assert!(OPTIONS.iter().all(|option| (option.min..=option.max).contains(&option.default)));
    }

    #[test]
    fn overrides_are_checked_and_win() {
        let mut overrides = Overrides::default();
        assert!(matches!(overrides.set("modes", 1), Err(OptionError::Unknown(_))));
        assert!(matches!(overrides.set("mode", 3), Err(OptionError::OutOfRange { .. })));
        overrides.set("mode", 1).unwrap();
        let varied = Options { mode: Modes::Stable, phase: false, ..Options::default() };
        let options = overrides.applied_to(varied);
        assert_eq!((options.mode, options.phase), (Modes::Focused, false));
    }
}
