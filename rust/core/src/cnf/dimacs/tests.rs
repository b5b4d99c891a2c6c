//! The reader and the writer together. Each quirk and message has a case in the Python tests.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::*;
use crate::cnf::{Formula, MAX_VARIABLE, Model};

fn read(text: &[u8], block_size: usize) -> Result<Document, ReadError> {
    let mut reader = Reader::default();
    text.chunks(block_size).try_for_each(|block| reader.feed(block))?;
    reader.finish()
}

/// Literals of every number of digits.
fn literal() -> impl Strategy<Value = i32> {
    (1..=MAX_VARIABLE as i32, 0..28u32, select(&[1i32, -1][..]))
        .prop_map(|(variable, shift, sign)| sign * (variable >> shift).max(1))
}

/// Mostly valid text, so that reading gets far enough to meet the rest.
fn fragment() -> impl Strategy<Value = Vec<u8>> {
    const PIECES: [&str; 13] = [
        " ",
        "0 ",
        "0\n",
        "\n",
        "\r",
        "\r\n",
        "\t",
        "c",
        "-",
        "%",
        "p cnf 9 2\n",
        "100000000",
        "c ind ",
    ];
    prop_oneof![
        20 => literal().prop_map(|literal| format!("{literal} ").into_bytes()),
        20 => select(&PIECES[..8]).prop_map(Vec::from),
        2 => select(&PIECES[8..]).prop_map(Vec::from),
        1 => (literal(), any::<u8>())
            .prop_map(|(literal, byte)| [literal.to_string().as_bytes(), &[byte]].concat()),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(2000))]

    #[test]
    fn what_is_written_reads_back(clauses in vec(vec(literal(), 0..6), 0..12), size in 1..99usize) {
        let mut formula = Formula::default();
        for clause in &clauses {
            formula.add_clause(clause).unwrap();
        }
        let mut text = format!("p cnf {} {}\n", formula.num_vars(), clauses.len()).into_bytes();
        write_clauses(formula.flat(), &mut text);
        let document = read(&text, size).unwrap();
        prop_assert_eq!((document.formula, document.warning), (formula, None));
    }

    /// Blocks of one byte never take the quick path, so this also holds it against the other.
    #[test]
    fn block_boundaries_change_nothing(fragments in vec(fragment(), 0..40), size in 2..400usize) {
        let text = fragments.concat();
        prop_assert_eq!(read(&text, size), read(&text, 1));
    }
}

#[test]
fn the_header_reserves_nothing() {
    let Document { formula, warning, .. } =
        read(b"p cnf 100000000 2000000000000\n1 0\n", 64).unwrap();
    assert_eq!((formula.num_vars(), formula.flat()), (MAX_VARIABLE, &[1, 0][..]));
    let mismatch = Mismatch::FewerClauses { declared: 2_000_000_000_000, found: 1 };
    assert_eq!(warning, Some(Warning { line: 1, mismatches: vec![mismatch] }));
}

#[test]
fn an_endless_word_is_refused_at_once() {
    for byte in [b'7', b'0', b'z', 0] {
        assert!(Reader::default().feed(&[byte; 100]).is_err());
    }
}

#[test]
fn value_lines_are_short_and_end_in_one_zero() {
    let mut model = Model::all_false(1000);
    model.make_true(2);
    let mut text = Vec::new();
    write_value_lines(&model, 0..500, &mut text);
    write_value_lines(&model, 500..1000, &mut text);
    let text = String::from_utf8(text).unwrap();
    assert!(text.lines().all(|line| line.starts_with("v ") && line.len() <= 80));
    let numbers = text.split_whitespace().filter_map(|word| word.parse::<i32>().ok());
    assert!(numbers.eq(model.literals().chain([0])));
}

#[test]
fn stretches_of_a_model_join_into_one_list() {
    let mut text = Vec::new();
    for positions in [0..2, 2..4] {
        write_comma_separated(&Model::all_false(3), positions, &mut text);
    }
    assert_eq!(text, b"-1, -2, -3");
}
