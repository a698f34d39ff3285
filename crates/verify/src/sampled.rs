//! The rule table of the engines in sampled time.

use proviso_model::Mission;
use proviso_runtime::Node;
use proviso_runtime::sampled::Automaton as Table;

use crate::logic::{self, Alphabet, Automaton, Step, Time};
use crate::report::{Finding, counted, require};
use crate::{Fault, Report};

/// Checks the table against the mission's rules, for the words that have only its labels.
pub(crate) fn check(mission: &Mission, table: &Table, report: &mut Report) {
    let alphabet = Alphabet::of(mission, Some(table.labels.iter().cloned().collect()));
    report.add("automaton", check_rules(mission, table, &alphabet));
    let mut monitors = table.assumptions.iter().zip(&mission.assume);
    let watched = monitors.try_for_each(|(it, rule)| logic::is_monitor_of(it, &alphabet, rule));
    let assumptions = counted(mission.assume.len(), "assumption");
    let watched = watched.map(|()| format!("{assumptions} watched"));
    report.add("monitors", watched);
}

fn check_rules(mission: &Mission, table: &Table, alphabet: &Alphabet) -> Finding {
    let lists = [&table.regions, &table.flags, &table.outputs];
    require!(
        (lists.into_iter().chain(&table.labels)).all(|list| list.is_sorted_by(|a, b| a < b))
            && table.labels.is_sorted_by(|a, b| a < b)
            && (table.labels.iter().flatten()).all(|region| table.regions.contains(region)),
        "the automaton's lists are out of order"
    );
    let rules = mission.assume.iter().chain(&mission.guarantee);
    for name in rules.flat_map(|rule| rule.formula.atoms()) {
        let region = mission.regions.iter().position(|it| it.name == name);
        require!(
            region.is_none_or(|region| table.regions.contains(&(region as u32))),
            "the automaton does not read the region `{name}`"
        );
    }
    let (assumed, guaranteed) = (&mission.assume, &mission.guarantee);
    let automaton = diagram(mission, table)?;
    logic::accepts_only_good_runs(&automaton, alphabet, Time::Sampled, assumed, guaranteed)?;
    Ok(format!(
        "each accepted run keeps {} or breaks an assumption",
        counted(guaranteed.len(), "guarantee")
    ))
}

/// The table as a decision diagram. Its leaves number the entries of the table.
fn diagram(mission: &Mission, table: &Table) -> Result<Automaton, Fault> {
    let first_mode = mission.regions.len() as u32;
    let first_flag = first_mode + mission.context.modes.len() as u32;
    let first_output = first_flag + mission.context.flags.len() as u32;
    let bits = |first: u32, named: &[u32], value: usize| -> Vec<u32> {
        let set = (0..named.len()).filter(|bit| value >> bit & 1 == 1);
        set.map(|bit| first + named[bit]).collect()
    };
    let modes = table.modes as usize;
    let mut letters = Vec::new();
    for label in &table.labels {
        for context in 0..table.context_count() {
            for answer in 0..table.answer_count() {
                let mut letter = label.clone();
                letter.extend((modes > 1).then_some(first_mode + (context % modes) as u32));
                letter.extend(bits(first_flag, &table.flags, context / modes));
                letter.extend(bits(first_output, &table.outputs, answer));
                letters.push(letter);
            }
        }
    }
    let mut nodes = crate::graph::Numbering::default();
    let all: Vec<(usize, &[u32])> = letters.iter().map(Vec::as_slice).enumerate().collect();
    let mut leaves = crate::graph::Numbering::default();
    let roots: Vec<u32> = (table.steps.chunks_exact(letters.len()))
        .map(|steps| {
            branch(
                &all,
                &mut |letter| leaves.number(letter.and_then(|it| steps[it])),
                &mut nodes,
            )
        })
        .collect();
    let step = |leaf: u32| match leaves.items[leaf as usize] {
        None => Step::Rejected,
        Some(step) if Some(step.target) == table.released => Step::AssumptionBroken,
        Some(step) => Step::To {
            root: roots[step.target as usize],
            priority: step.priority,
            calm: false,
            owed: false,
        },
    };
    Automaton::new(nodes.items, roots[0], step)
}

/// The node that tells `letters` apart. Each is its number, and its true variables not yet tested.
fn branch(
    letters: &[(usize, &[u32])],
    leaf: &mut impl FnMut(Option<usize>) -> u32,
    nodes: &mut crate::graph::Numbering<Node>,
) -> u32 {
    let Some(&variable) = letters.iter().filter_map(|(_, rest)| rest.first()).min() else {
        return nodes.number(Node::Leaf(leaf(letters.first().map(|it| it.0))));
    };
    let (mut with, without): (Vec<_>, Vec<_>) =
        (letters.iter().copied()).partition(|(_, rest)| rest.first() == Some(&variable));
    with.iter_mut().for_each(|(_, rest)| *rest = &rest[1..]);
    let [low, high] = [without, with].map(|letters| branch(&letters, leaf, nodes));
    nodes.number(Node::Branch {
        variable,
        low,
        high,
    })
}
