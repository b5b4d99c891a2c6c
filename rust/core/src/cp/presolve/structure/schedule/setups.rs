//! Finds setup times that were stated by a circuit through the tasks of a machine, each arc of which
//! puts its head after its tail.

use rustc_hash::FxHashMap;

use super::Schedule;
use super::builder::{Loads, lag_parts};
use super::times::{Difference, Times};
use crate::cp::constraints::{ConstraintKind, Edge};
use crate::cp::presolve::row::Row;
use crate::cp::presolve::structure::Root;
use crate::cp::presolve::structure::arcs::visit_arc_rows;
use crate::cp::variables::Int;
use crate::lists::Lists;

/// What is known of one circuit.
#[derive(Default)]
struct Circuit {
    /// The literal of each node's loop.
    loops: FxHashMap<u32, Int>,
    differences: Vec<(Edge, Difference)>,
}

/// Gives each machine that has such a circuit its setups, with a family for each task.
pub fn read_circuits(
    root: &Root,
    times: &Times,
    loads: &mut Loads,
    schedule: &mut Schedule,
    room: usize,
) {
    let (mut circuits, mut arcs) = (Vec::new(), FxHashMap::default());
    for routing in root.constraints().filter_map(|(_, constraint)| constraint.routing()) {
        let mut circuit = Circuit::default();
        for arc in routing.arcs.iter().map(|&arc| Edge { literal: root.view(arc.literal), ..arc }) {
            if arc.tail == arc.head {
                circuit.loops.insert(arc.tail, arc.literal);
            } else {
                arcs.insert(arc.literal, (circuits.len(), arc));
            }
        }
        circuits.push(circuit);
    }
    if arcs.is_empty() {
        return;
    }
    let visit = &mut |(circuit, arc): (usize, Edge), row| {
        let row = Row { guards: Vec::new(), ..row };
        let is_time = |x: u32| times.activities[x as usize].is_some();
        match Difference::of(row, &times.choices, is_time) {
            // The setup before the first task is asked of all.
            Some(first @ Difference { times: [0, _], .. }) => {
                schedule.add_difference(times, &first);
            }
            Some(between @ Difference { times: [_, (1..)], .. }) => {
                circuits[circuit].differences.push((arc, between));
            }
            _ => {}
        }
    };
    visit_arc_rows(root, |literal| arcs.get(&literal).copied(), visit, &mut drop);
    let activities =
        loads.all.iter().map(|load| times.activities[load.0.start.variable() as usize]);
    let entries: Vec<_> =
        activities.zip(0..).filter_map(|(activity, load)| Some((activity?, load))).collect();
    let loads_of = Lists::new(times.choice_of.len(), &entries);
    for circuit in circuits {
        circuit.add_setups(times, (loads, &loads_of), schedule, room);
    }
}

impl Circuit {
    fn add_setups(
        &self,
        times: &Times,
        (loads, loads_of): (&mut Loads, &Lists<usize>),
        schedule: &mut Schedule,
        room: usize,
    ) -> Option<()> {
        let mut activities = FxHashMap::default();
        for (arc, difference) in &self.differences {
            for (node, x) in [arc.tail, arc.head].into_iter().zip(difference.times) {
                activities.entry(node).or_insert(times.activities[x as usize]?);
            }
        }
        let load_at = |node: u32, machine: u32| {
            loads_of
                .of(activities[&node])
                .iter()
                .copied()
                .find(|&load| loads.places[load].0 == machine)
        };
        // Machines that can do the same activities differ in the presences that the loops deny.
        let fit = |machine: u32| {
            let is_denied = |node: &u32| {
                Some(self.loops.get(node) == Some(&!loads.all[load_at(*node, machine)?].0.present))
            };
            Some((
                activities
                    .keys()
                    .map(|node| is_denied(node).map(usize::from))
                    .sum::<Option<usize>>()?,
                machine,
            ))
        };
        let machines =
            loads_of.of(*activities.values().next()?).iter().map(|&load| loads.places[load].0);
        let is_plain = |&machine: &u32| {
            let resource = &schedule.resources[machine as usize];
            resource.capacity.is_none() && !resource.has_setups()
        };
        let (_, machine) = machines.filter(is_plain).filter_map(fit).max()?;
        // The tasks that the circuit leaves out keep the family 0.
        let families = activities.keys().max()? + 2;
        (64 * (families as usize).pow(2) <= room).then_some(())?;
        let mut setups = vec![0; (families as usize).pow(2)];
        let mut read = |arc: &Edge, difference: &Difference| {
            let nodes = [arc.tail, arc.head];
            (nodes.map(|node| Some(activities[&node]))
                == difference.times.map(|x| times.activities[x as usize]))
            .then_some(())?;
            let (parts, mut setup) = (lag_parts(times, difference)?, 0);
            for (end, node) in nodes.into_iter().enumerate() {
                let task = loads.all[load_at(node, machine)?].0;
                let option = times
                    .options(activities[&node])
                    .find(|&option| times.is_present(&task, option))?;
                let start = times.offset(task.start, option)?;
                setup += parts[end][option]?
                    + if end == 0 {
                        -start - times.choices.value(task.duration, option)?
                    } else {
                        start
                    };
            }
            let known = &mut setups[((arc.tail + 1) * families + arc.head + 1) as usize];
            *known = setup.max(*known);
            Some(())
        };
        self.differences.iter().for_each(|(arc, difference)| _ = read(arc, difference));
        let placed: Vec<_> = activities
            .keys()
            .filter_map(|&node| Some((load_at(node, machine)?, node + 1)))
            .collect();
        placed.into_iter().for_each(|(load, family)| loads.places[load].1 = family);
        let resource = &mut schedule.resources[machine as usize];
        (resource.families, resource.setups) = (families as usize, setups);
        Some(())
    }
}
