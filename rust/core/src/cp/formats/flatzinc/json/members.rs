//! Cuts a JSON document into its items, and leaves each as text until its turn comes.

use std::fmt::Formatter;

use serde::de::{DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

/// The members of an object, or the elements of an array, which have no names.
pub type Members<'a> = Vec<(String, &'a RawValue)>;

/// The parts of a document.
#[derive(Default)]
pub struct Document<'a> {
    pub variables: Members<'a>,
    pub arrays: Members<'a>,
    pub constraints: Members<'a>,
    pub output: Vec<String>,
    pub solve: Option<&'a RawValue>,
}

/// Reads a [`Document`]. It stops when the function, which is called for each item, says false.
pub struct DocumentSeed<'f>(pub &'f mut dyn FnMut() -> bool);

struct MembersSeed<'f>(&'f mut dyn FnMut() -> bool);

impl<'a> Visitor<'a> for DocumentSeed<'_> {
    type Value = Document<'a>;

    fn expecting(&self, formatter: &mut Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("an object with variables, constraints and a solve item")
    }

    fn visit_map<A: MapAccess<'a>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let mut document = Document::default();
        while let Some(key) = map.next_key::<String>()? {
            let members = MembersSeed(self.0);
            match key.as_str() {
                "variables" => document.variables.extend(map.next_value_seed(members)?),
                "arrays" => document.arrays.extend(map.next_value_seed(members)?),
                "constraints" => document.constraints.extend(map.next_value_seed(members)?),
                "output" => document.output = map.next_value()?,
                "solve" => document.solve = Some(map.next_value()?),
                "version" => _ = map.next_value::<&RawValue>()?,
                // To pass over a misspelt list of constraints would give wrong answers.
                _ => return Err(Error::custom(format!("FlatZinc has no part named {key:?}"))),
            }
        }
        Ok(document)
    }
}

impl<'a> DeserializeSeed<'a> for MembersSeed<'_> {
    type Value = Members<'a>;

    fn deserialize<D: Deserializer<'a>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl MembersSeed<'_> {
    fn collect<'a, E: Error>(
        self,
        mut next: impl FnMut() -> Result<Option<(String, &'a RawValue)>, E>,
    ) -> Result<Members<'a>, E> {
        let mut members = Vec::new();
        while let Some(member) = next()? {
            members.push(member);
            if !self.0() {
                return Err(Error::custom("the reading was stopped"));
            }
        }
        Ok(members)
    }
}

impl<'a> Visitor<'a> for MembersSeed<'_> {
    type Value = Members<'a>;

    fn expecting(&self, formatter: &mut Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("an object or an array")
    }

    fn visit_map<A: MapAccess<'a>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        self.collect(|| map.next_entry())
    }

    fn visit_seq<A: SeqAccess<'a>>(self, mut seq: A) -> Result<Self::Value, A::Error> {
        self.collect(|| Ok(seq.next_element()?.map(|element| (String::new(), element))))
    }
}
