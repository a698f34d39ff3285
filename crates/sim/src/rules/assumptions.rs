//! The assumptions along the real word, and what they leave the environment free to do.

use proviso_logic::Formula;
use proviso_model::Rule;

use super::{Aim, Alphabet, Monitor, Residue};

/// Some assumptions together, so that what they imply jointly is seen.
struct Group {
    rules: Vec<usize>,
    monitor: Monitor,
    /// The residues without and with the last letter.
    before: Residue,
    now: Residue,
}

pub(crate) struct Assumptions {
    /// They share no name, so each can be kept without regard to the others.
    groups: Vec<Group>,
    /// Each rule alone, to say which one is meant.
    singles: Vec<Group>,
}

impl Assumptions {
    pub fn new(rules: &[Rule], alphabet: &Alphabet) -> Self {
        let group = |members: Vec<usize>| {
            let formula = Formula::and(members.iter().map(|rule| rules[*rule].formula.clone()));
            Group {
                rules: members,
                monitor: Monitor::new(&formula, alphabet),
                before: Monitor::START,
                now: Monitor::START,
            }
        };
        Self {
            groups: connected(rules, alphabet).into_iter().map(group).collect(),
            singles: (0..rules.len()).map(|rule| group(vec![rule])).collect(),
        }
    }

    /// Goes back to the empty word.
    pub fn clear(&mut self) {
        for group in self.groups.iter_mut().chain(&mut self.singles) {
            (group.before, group.now) = (Monitor::START, Monitor::START);
        }
    }

    /// Adds a letter to the word.
    pub fn push(&mut self, letter: &[bool]) {
        for group in self.groups.iter_mut().chain(&mut self.singles) {
            group.before = group.now;
            group.now = group.monitor.after(group.before, letter);
        }
    }

    /// Replaces the word's last letter.
    pub fn amend(&mut self, letter: &[bool]) {
        for group in self.groups.iter_mut().chain(&mut self.singles) {
            group.now = group.monitor.after(group.before, letter);
        }
    }

    /// Whether `letter`, coming next, serves the aim.
    pub fn allow(&mut self, letter: &[bool], aim: Aim) -> bool {
        (self.groups.iter_mut()).all(|group| group.monitor.allows(group.now, letter, aim))
    }

    /// Whether `letter` in place of the last one would keep the assumptions.
    pub fn allow_instead(&mut self, letter: &[bool]) -> bool {
        (self.groups.iter_mut()).all(|group| group.monitor.allows(group.before, letter, Aim::Keep))
    }

    /// [`Monitor::choose`] for each group. Returns the free places of the groups that failed.
    pub fn choose(
        &mut self,
        letter: &mut [bool],
        wishes: &[(usize, bool)],
        aim: Aim,
    ) -> Vec<usize> {
        let mut stuck = Vec::new();
        for Group { monitor, now, .. } in &mut self.groups {
            if !monitor.choose(*now, letter, wishes, aim) {
                stuck.extend(
                    wishes
                        .iter()
                        .map(|wish| wish.0)
                        .filter(|place| monitor.reads(*place)),
                );
            }
        }
        stuck
    }

    /// The rules that are broken alone or, if none is, those that can no longer be kept together.
    pub fn broken(&self) -> Option<Vec<usize>> {
        let is_broken = |group: &&Group| group.monitor.is_broken(group.now);
        let together = self.groups.iter().find(is_broken)?;
        let alone: Vec<usize> = self
            .singles
            .iter()
            .filter(is_broken)
            .map(|single| single.rules[0])
            .collect();
        Some(if alone.is_empty() {
            together.rules.clone()
        } else {
            alone
        })
    }

    /// Whether any of them depends on a place of the letter.
    pub fn read(&self, place: usize) -> bool {
        self.groups.iter().any(|group| group.monitor.reads(place))
    }

    /// Whether one rule holds if `letter` repeats for ever.
    pub fn settles(&mut self, rule: usize, letter: &[bool]) -> bool {
        let Group { monitor, now, .. } = &mut self.singles[rule];
        monitor.allows(*now, letter, Aim::Settle)
    }
}

/// Splits the rules by the names that they share; all modes count as one name. Within a part, rules
/// about the same things are neighbours, which keeps its decision diagrams small.
fn connected(rules: &[Rule], alphabet: &Alphabet) -> Vec<Vec<usize>> {
    let place = |name| match alphabet.index(name) {
        mode if alphabet.modes.contains(&mode) => alphabet.modes.start,
        other => other,
    };
    let places: Vec<Vec<usize>> = (rules.iter())
        .map(|rule| rule.formula.atoms().into_iter().map(place).collect())
        .collect();
    let users = |place: usize| places.iter().filter(|used| used.contains(&place)).count();
    let mut left: Vec<usize> = (0..rules.len()).collect();
    let (mut parts, mut seen): (Vec<Vec<usize>>, Vec<usize>) = (Vec::new(), Vec::new());
    while !left.is_empty() {
        let rarest_shared = |rule: usize| {
            places[rule]
                .iter()
                .filter(|place| seen.contains(place))
                .map(|place| users(*place))
                .min()
        };
        let nearest = (0..left.len())
            .filter_map(|i| Some((rarest_shared(left[i])?, i)))
            .min();
        let rule = left.remove(nearest.map_or(0, |(_, i)| i));
        match parts.last_mut() {
            Some(part) if nearest.is_some() => part.push(rule),
            _ => parts.push(vec![rule]),
        }
        seen.extend(&places[rule]);
    }
    parts
}
