//! From a user's names, which may be any text, to FlatZinc's identifiers.

use rustc_hash::{FxHashMap, FxHashSet};

/// The start of the identifiers that are not the user's.
pub const INTRODUCED: &str = "X_INTRODUCED_";

/// The keywords of FlatZinc and MiniZinc, and the annotations without arguments that a solver
/// knows.
const RESERVED: &str = "ann annotation any array bool case constraint default diff div else elseif \
    endif enum false float function if in include infinity int intersect let list maximize \
    minimize mod not of op opt output par predicate record satisfy set show show_cond solve string \
    subset superset symdiff test then true tuple type union var variant_record where xor \
    output_var var_is_introduced is_defined_var domain bounds complete input_order first_fail \
    anti_first_fail smallest largest dom_w_deg occurrence most_constrained max_regret random_order \
    indomain indomain_min indomain_max indomain_median indomain_middle indomain_random \
    indomain_split indomain_reverse_split outdomain_min outdomain_max";

/// A different identifier for each name. A name that is an identifier stays, at its first place.
pub fn identifiers<'a>(names: impl Iterator<Item = &'a str>) -> Vec<String> {
    let reserved: FxHashSet<_> = RESERVED.split_whitespace().collect();
    let mut all: Vec<_> = names.map(|name| (name, spelled(name, &reserved))).collect();
    let mut taken = FxHashSet::default();
    let is_settled: Vec<_> =
        all.iter().map(|(name, word)| name == word && taken.insert(word.clone())).collect();
    let mut repeats = FxHashMap::<String, usize>::default();
    for ((_, word), _) in all.iter_mut().zip(is_settled).filter(|entry| !entry.1) {
        let stem = word.clone();
        while !taken.insert(word.clone()) {
            let count = repeats.entry(stem.clone()).or_insert(1);
            *count += 1;
            *word = format!("{stem}_{count}");
        }
    }
    all.into_iter().map(|(_, word)| word).collect()
}

fn spelled(name: &str, reserved: &FxHashSet<&str>) -> String {
    let plain = |letter: char| if letter.is_ascii_alphanumeric() { letter } else { '_' };
    let word: String = name.chars().map(plain).collect();
    // A number may be added to the word, so not even the stem of an introduced name will do.
    let is_introduced = word.starts_with(INTRODUCED.trim_end_matches('_'));
    if is_introduced || !word.starts_with(|letter: char| letter.is_ascii_alphabetic()) {
        format!("v_{word}")
    } else if reserved.contains(&*word) {
        word + "_"
    } else {
        word
    }
}

/// A comment with the name, which no letter of that can end.
pub fn comment(name: &str) -> String {
    let mut text = String::from(" % ");
    for letter in name.chars() {
        if letter.is_control() { text.extend(letter.escape_default()) } else { text.push(letter) }
    }
    text
}
