//! The annotations of the solve item. They only steer the search, so one that is unknown is
//! ignored.

use super::sets::holds;
use super::syntax::{Parsed, Value};
use crate::cp::model::{Choice, Model, Phase, Pick, Restarts};

/// Adds to `ignored` the names that it does not know.
pub fn follow(annotation: &Value<'_>, model: &mut Model, ignored: &mut Vec<String>) -> Parsed<()> {
    let (name, arguments) = match annotation {
        Value::List(all) => return all.iter().try_for_each(|item| follow(item, model, ignored)),
        Value::Call(name, arguments) => (*name, &arguments[..]),
        _ => return Ok(()),
    };
    let scale = |value: &Value<'_>| value.constant().map(|scale| scale.max(1) as u64);
    match (name, arguments) {
        ("seq_search" | "warm_start_array", [all]) => follow(all, model, ignored)?,
        ("int_search" | "bool_search", [of, Value::Call(pick, _), Value::Call(choice, _), ..]) => {
            let (known_pick, known_choice) = (self::pick(pick), self::choice(choice));
            ignored.extend(known_pick.is_none().then(|| (*pick).to_owned()));
            ignored.extend(known_choice.is_none().then(|| (*choice).to_owned()));
            model.phases.push(Phase::Values {
                of: of.ints()?.to_vec(),
                pick: known_pick.unwrap_or(Pick::WeightedDegree),
                choice: known_choice.unwrap_or(Choice::Auto),
            });
        }
        ("set_search", [of, _, Value::Call(choice, _), ..]) => {
            let mut sets: Vec<Vec<_>> =
                of.sets()?.iter().map(|set| set.iter().map(|member| member.1).collect()).collect();
            sets.iter_mut().filter(|_| choice.ends_with("max")).for_each(|set| set.reverse());
            let choice = if choice.starts_with("outdomain") { Choice::Min } else { Choice::Max };
            model.phases.push(Phase::Values { of: sets.concat(), pick: Pick::InputOrder, choice });
        }
        ("warm_start" | "warm_start_set", [of @ Value::List(_), values]) => {
            for (set, wanted) in of.sets()?.iter().zip(values.sets()?) {
                model.hints.extend(set.iter().map(|&(value, x)| (x, holds(&wanted, value).offset)));
            }
        }
        ("warm_start" | "warm_start_int" | "warm_start_bool", [of, values]) => {
            model.hints.extend(of.ints()?.iter().copied().zip(values.constants()?));
        }
        ("restart_none", []) => model.restarts = Some(Restarts::Never),
        ("restart_luby", [argument]) => model.restarts = Some(Restarts::Luby(scale(argument)?)),
        ("restart_linear", [argument]) => model.restarts = Some(Restarts::Linear(scale(argument)?)),
        // A limit that never grew could keep the search from ever ending.
        ("restart_constant", [argument]) => {
            model.restarts = Some(Restarts::Geometric(scale(argument)?, SLOWEST_GROWTH));
        }
        ("restart_geometric", [Value::Float(base), argument]) => {
            model.restarts = Some(Restarts::Geometric(scale(argument)?, base.max(SLOWEST_GROWTH)));
        }
        _ => ignored.push(name.to_owned()),
    }
    Ok(())
}

const SLOWEST_GROWTH: f64 = 1.001;

fn pick(name: &str) -> Option<Pick> {
    Some(match name {
        "input_order" => Pick::InputOrder,
        "first_fail" => Pick::FirstFail,
        "anti_first_fail" => Pick::AntiFirstFail,
        "smallest" => Pick::Smallest,
        "largest" => Pick::Largest,
        "dom_w_deg" | "impact" => Pick::WeightedDegree,
        "occurrence" => Pick::Occurrence,
        "most_constrained" => Pick::MostConstrained,
        "max_regret" => Pick::MaxRegret,
        "random" | "random_order" => Pick::Random,
        _ => return None,
    })
}

fn choice(name: &str) -> Option<Choice> {
    Some(match name {
        "indomain" | "indomain_min" => Choice::Min,
        "indomain_max" => Choice::Max,
        "indomain_median" | "outdomain_median" => Choice::Median,
        "indomain_middle" => Choice::Middle,
        "indomain_random" | "outdomain_random" | "indomain_split_random" => Choice::Random,
        "indomain_split" | "indomain_interval" => Choice::LowerHalf,
        "indomain_reverse_split" => Choice::UpperHalf,
        "outdomain_min" => Choice::NotMin,
        "outdomain_max" => Choice::NotMax,
        _ => return None,
    })
}
