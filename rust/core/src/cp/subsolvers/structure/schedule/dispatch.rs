//! A first order for a shop, in time n log n: whenever a machine falls free, it takes the most urgent
//! activity that waits for it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::precedences::Precedences;

/// A machine with setups looks at so many of its most urgent activities for the least setup.
const LOOKAHEAD: usize = 256;

/// What a machine with setups takes next. Urgency breaks the ties.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rule {
    MostUrgent,
    EarliestStart,
    EarliestEnd,
}

/// At one time, activities arrive before machines choose.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    Arrival(u32),
    Choice(u32),
}

#[derive(Clone, Default)]
struct Machine {
    /// The activities that wait, by their keys.
    queue: BinaryHeap<Reverse<(i64, u32)>>,
    /// The end and the family of its last activity.
    last: Option<(i64, u32)>,
    /// When it will have done all that waits.
    booked: Option<i64>,
    will_choose: bool,
}

/// The order in which the activities start. A less key is more urgent. Each activity takes the option
/// by which it is likely to end first.
pub fn dispatch(precedences: &mut Precedences, keys: &[i64], rule: Rule) -> Vec<u32> {
    let schedule = std::sync::Arc::clone(&precedences.schedule);
    let (count, mut machines) =
        (precedences.len() as u32, vec![Machine::default(); schedule.resources.len()]);
    let mut ready: Vec<_> = (0..count).map(|activity| precedences.window(activity).0).collect();
    let mut waiting: Vec<_> =
        (0..count).map(|activity| precedences.before.of(activity).len()).collect();
    let first = (0..count).filter(|&activity| waiting[activity as usize] == 0);
    let mut events: BinaryHeap<_> = first
        .map(|activity| Reverse((ready[activity as usize], Event::Arrival(activity))))
        .collect();
    let mut order = Vec::new();
    while let Some(Reverse((now, event))) = events.pop() {
        if let Event::Arrival(activity) = event {
            choose_option(precedences, activity, now, &machines);
        }
        let (activity, start) = match event {
            Event::Arrival(activity) if precedences.usages(activity).is_empty() => (activity, now),
            Event::Arrival(activity) => {
                let usage = precedences.usages(activity)[0];
                let machine = &mut machines[usage.resource as usize];
                machine.queue.push(Reverse((keys[activity as usize], activity)));
                machine.booked =
                    Some(machine.booked.map_or(now, |booked| booked.max(now)) + usage.duration);
                if !std::mem::replace(&mut machine.will_choose, true) {
                    events.push(Reverse((
                        machine.last.map_or(now, |last| last.0.max(now)),
                        Event::Choice(usage.resource),
                    )));
                }
                continue;
            }
            Event::Choice(number) => {
                let (machine, resource) =
                    (&mut machines[number as usize], &schedule.resources[number as usize]);
                let last = machine.last;
                let start = |activity: u32| {
                    let free = last.map(|(end, family)| {
                        end + resource.setup(family, precedences.usages(activity)[0].family)
                    });
                    ready[activity as usize].max(free.unwrap_or(i64::MIN))
                };
                let looked_at =
                    if rule != Rule::MostUrgent && resource.has_setups() { LOOKAHEAD } else { 1 };
                let mut urgent: Vec<_> =
                    std::iter::from_fn(|| machine.queue.pop()).take(looked_at).collect();
                let time = |activity: u32| {
                    let duration = precedences.usages(activity)[0].duration;
                    start(activity).max(now) + if rule == Rule::EarliestEnd { duration } else { 0 }
                };
                let soonest = (0..urgent.len()).min_by_key(|&place| time(urgent[place].0.1));
                let Reverse((_, activity)) =
                    urgent.swap_remove(soonest.expect("an activity waits"));
                machine.queue.extend(urgent);
                let (start, usage) = (start(activity), precedences.usages(activity)[0]);
                (machine.last, machine.will_choose) =
                    (Some((start + usage.duration, usage.family)), !machine.queue.is_empty());
                events.extend(
                    machine
                        .will_choose
                        .then_some(Reverse((start + usage.duration, Event::Choice(number)))),
                );
                (activity, start)
            }
        };
        order.push(activity);
        for link in precedences.after.of(activity) {
            let next = link.other as usize;
            (ready[next], waiting[next]) = (ready[next].max(start + link.lag), waiting[next] - 1);
            events.extend(
                (waiting[next] == 0).then_some(Reverse((ready[next], Event::Arrival(link.other)))),
            );
        }
    }
    order
}

fn choose_option(precedences: &mut Precedences, activity: u32, now: i64, machines: &[Machine]) {
    let (schedule, modes) = (&precedences.schedule, precedences.modes(activity));
    let end = |option: &u32| {
        let mode = schedule.activities[activity as usize].first_mode + option;
        let usage = schedule.usages.of(mode).first();
        // The time on the machine counts twice, since it keeps others waiting too.
        usage.map_or(now, |usage| {
            machines[usage.resource as usize].booked.map_or(now, |booked| booked.max(now))
                + 2 * usage.duration
        })
    };
    if let Some(option) = (0..modes).min_by_key(end).filter(|_| modes > 1) {
        precedences.try_option(activity, option);
        precedences.spread(activity);
    }
}
