//! Counterexamples: plays against the environment's counterstrategy, told in the mission's names.

use std::collections::VecDeque;

use proviso_engine::{in_words, listed, texts, within_limits};
use proviso_games::{Player, Solution};
use proviso_logic::{Alphabet, Formula, Lasso, ParityAutomaton, translate};
use proviso_model::Mission;
use proviso_runtime::{Interrupted, Node, Progress};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::game::explorer::Explored;
use crate::game::free_game::Vertex;
use crate::game::machine::Machine;
use crate::game::rules::first_letter;
use crate::roadmap::{Floor, Signature};

/// How many endless plays are compared.
const CANDIDATES: usize = 200;

type Letter = Vec<bool>;

/// A game that the environment wins from vertex 0.
pub struct Play<'a> {
    pub machine: &'a Machine,
    pub floor: &'a Floor,
    pub explored: &'a Explored<Vertex>,
    pub solution: &'a Solution,
    pub start_label: Option<&'a Signature>,
    /// The machine's alphabet.
    pub alphabet: &'a Alphabet,
    pub mission: &'a Mission,
}

impl Play<'_> {
    /// A breadth-first search against the counterstrategy: the vertices that a play from
    /// `from` reaches, nearest first, and the vertex before each.
    fn search(&self, from: u32) -> (Vec<u32>, FxHashMap<u32, u32>) {
        let game = &self.explored.game;
        let (mut order, mut before) = (Vec::new(), FxHashMap::default());
        let mut pending = VecDeque::from([from]);
        while let Some(vertex) = pending.pop_front() {
            let chosen = self
                .solution
                .strategy(vertex)
                .filter(|_| game.owner(vertex) == Player::Odd);
            for &next in game.successors(vertex) {
                if chosen.is_none_or(|it| it == next) && !before.contains_key(&next) {
                    before.insert(next, vertex);
                    order.push(next);
                    pending.push_back(next);
                }
            }
        }
        (order, before)
    }

    /// The letters, in the mission's layout, along the searched path from `from` to `to`. Each is as like the one before it,
    /// beginning with `first`, as the path allows.
    fn letters(
        &self,
        from: u32,
        to: u32,
        before: &FxHashMap<u32, u32>,
        first: Letter,
    ) -> Vec<Letter> {
        let names = self.mission.proposition_names().into_iter();
        let places: Vec<usize> = names.filter_map(|it| self.alphabet.index_of(it)).collect();
        let variables = self.machine.variables;
        let mut letter = vec![false; variables.length];
        (places.iter().zip(first)).for_each(|(&place, value)| letter[place] = value);
        let mut path = vec![to];
        while path.len() == 1 || path[path.len() - 1] != from {
            path.push(before[&path[path.len() - 1]]);
        }
        path.reverse();
        let (mut letters, mut top) = (Vec::new(), None);
        let show = |label: &Signature, letter: &mut Letter| {
            for (variable, value) in letter[..variables.outputs].iter_mut().enumerate() {
                *value = variables.of_regions(variable, &label.inside, &[]);
            }
        };
        for (index, &vertex) in path.iter().enumerate() {
            match self.explored.keys[vertex as usize] {
                Vertex::State { root, room } if index + 1 < path.len() => {
                    let successors = self.explored.game.successors(vertex).iter();
                    let moves = successors.zip(&self.floor.moves[room as usize]);
                    let labels = moves.filter(|(next, _)| **next == path[index + 1]);
                    let labels =
                        labels.map(|(_, (_, label))| &self.floor.labels.all()[*label as usize]);
                    let changes = |label: &&Signature| {
                        (1..variables.outputs)
                            .step_by(2)
                            .filter(|&it| {
                                letter[it] != variables.of_regions(it, &label.inside, &[])
                            })
                            .count()
                    };
                    let label = labels
                        .min_by_key(changes)
                        .expect("the path follows an edge");
                    show(label, &mut letter);
                    top = Some(self.machine.after_regions(root, label));
                }
                Vertex::Node { node, .. } => {
                    if let (0, Some(label)) = (index, self.start_label) {
                        show(label, &mut letter);
                    }
                    self.steer(
                        top.unwrap_or(node),
                        node,
                        &mut letter,
                        &mut FxHashSet::default(),
                    );
                    top = Some(node);
                    if matches!(self.machine.diagram.node(node), Node::Leaf(_)) {
                        letters.push(places.iter().map(|&it| letter[it]).collect());
                    }
                }
                _ => {}
            }
        }
        letters
    }

    /// Changes `letter`, where it must, so that it leads from node `from` to node `to`.
    fn steer(&self, from: u32, to: u32, letter: &mut Letter, failed: &mut FxHashSet<u32>) -> bool {
        let Node::Branch {
            variable,
            low,
            high,
        } = self.machine.diagram.node(from)
        else {
            return from == to;
        };
        if from == to {
            return true;
        }
        if failed.insert(from) {
            let kept = letter[variable as usize];
            for value in [kept, !kept] {
                if self.steer(if value { high } else { low }, to, letter, failed) {
                    letter[variable as usize] = value;
                    return true;
                }
            }
        }
        false
    }
}

/// Judges words by the rules to blame, and puts them in words.
pub struct Narrator<'a> {
    mission: &'a Mission,
    alphabet: &'a Alphabet,
    blamed: &'a [usize],
    automata: Vec<ParityAutomaton>,
}

impl<'a> Narrator<'a> {
    pub fn new(
        mission: &'a Mission,
        blamed: &'a [usize],
        alphabet: &'a Alphabet,
        progress: &dyn Progress,
    ) -> Result<Self, Interrupted> {
        let automaton = |&rule: &usize| {
            within_limits(progress, |it| {
                translate(&mission.guarantee[rule].formula, alphabet, it)
            })
        };
        Ok(Self {
            mission,
            alphabet,
            blamed,
            automata: blamed.iter().map(automaton).collect::<Result<_, _>>()?,
        })
    }

    /// The shortest endless play in which the controller keeps as many rules as it can, and the
    /// shortest that it loses outright.
    pub fn tell(&self, play: &Play, progress: &dyn Progress) -> Result<Vec<String>, Interrupted> {
        let mission = self.mission;
        let context = mission.start_context();
        let mut first = vec![false; mission.regions.len()];
        first.extend((0..mission.context.modes.len()).map(|mode| context.mode == Some(mode)));
        first.extend(context.flags);
        first.resize(self.alphabet.names().len(), false);

        let (order, before) = play.search(0);
        let is_state =
            |&&vertex: &&u32| matches!(play.explored.keys[vertex as usize], Vertex::State { .. });
        let lasso = |&vertex: &u32| {
            let prefix = play.letters(0, vertex, &before, first.clone());
            let (_, around) = play.search(vertex);
            let last = prefix.last().filter(|_| around.contains_key(&vertex))?;
            let cycle = play.letters(vertex, vertex, &around, last.clone());
            Some(Lasso { prefix, cycle })
        };
        let lassos = order
            .iter()
            .filter(is_state)
            .take(CANDIDATES)
            .filter_map(lasso);
        let length = |word: &Lasso| changes(word.prefix.iter().chain(&word.cycle)).len();
        let endless = lassos.min_by_key(|word| {
            (
                self.broken_by(word).len(),
                self.silent_signals(word),
                length(word),
            )
        });
        let lost = play
            .explored
            .vertex(Vertex::Lost)
            .filter(|it| before.contains_key(it));
        let outright = lost.map(|lost| play.letters(0, lost, &before, first.clone()));

        let mut story = endless.map(|word| self.endless(&word)).unwrap_or_default();
        match outright.map(|letters| (self.ruined_by(&letters), letters)) {
            Some((ruined, _)) if ruined.is_empty() && story.is_empty() => self.dilemma(progress),
            Some((ruined, letters)) if !ruined.is_empty() => {
                let steps = self.steps(&changes(&letters));
                if !story.is_empty() && steps.len() > 1 {
                    story.push("Or else, from the same start:".into());
                }
                let told = usize::from(!story.is_empty());
                story.extend(steps.into_iter().skip(told));
                story.push(format!("That breaks {}.", listed(&ruined)));
                Ok(story)
            }
            _ => Ok(story),
        }
    }

    /// For rules that no word keeps together: a word that keeps all but the last.
    fn dilemma(&self, progress: &dyn Progress) -> Result<Vec<String>, Interrupted> {
        let mission = self.mission;
        let kept = self
            .blamed
            .iter()
            .rev()
            .skip(1)
            .map(|&rule| &mission.guarantee[rule]);
        let formulas = kept.chain(&mission.assume).map(|rule| rule.formula.clone());
        let formula = Formula::and(formulas.chain([first_letter(mission)]));
        let automaton = within_limits(progress, |it| translate(&formula, self.alphabet, it))?;
        let word = automaton.accepted_word(automaton.initial());
        Ok(word.map(|word| self.endless(&word)).unwrap_or_default())
    }

    fn endless(&self, word: &Lasso) -> Vec<String> {
        let lead = changes(word.prefix.iter().chain(&word.cycle[..1])).len();
        let letters = changes(
            word.prefix
                .iter()
                .chain(&word.cycle)
                .chain(&word.cycle[..1]),
        );
        let mut story = self.steps(&letters);
        let broken = listed(&self.broken_by(word));
        story.push(match letters.len() - lead {
            0 => format!("Nothing changes after that, which breaks {broken}."),
            steps => format!("The last {steps} steps repeat for ever, which breaks {broken}."),
        });
        story
    }

    /// How many of the blamed rules' modes and flags never hold in `word`. A story without them
    /// hides why the controller could not have done better.
    fn silent_signals(&self, word: &Lasso) -> usize {
        let rules = self
            .blamed
            .iter()
            .map(|&rule| &self.mission.guarantee[rule]);
        let atoms = rules
            .flat_map(|rule| rule.formula.atoms())
            .filter_map(|it| self.alphabet.index_of(it));
        let is_silent = |&atom: &usize| {
            !word
                .prefix
                .iter()
                .chain(&word.cycle)
                .any(|letter| letter[atom])
        };
        atoms
            .filter(|&atom| atom >= self.mission.regions.len())
            .filter(is_silent)
            .count()
    }

    fn broken_by(&self, word: &Lasso) -> Vec<String> {
        self.texts_where(|automaton| !automaton.accepts(automaton.initial(), word))
    }

    /// The rules that nothing after `letters` could keep.
    fn ruined_by(&self, letters: &[Letter]) -> Vec<String> {
        self.texts_where(|automaton| {
            let step = |state, letter: &Letter| Some(automaton.step(state, letter)?.target);
            let end = letters.iter().try_fold(automaton.initial(), step);
            end.is_some_and(|state| automaton.is_empty(state))
        })
    }

    fn texts_where(&self, holds: impl Fn(&ParityAutomaton) -> bool) -> Vec<String> {
        let rules = self
            .blamed
            .iter()
            .zip(&self.automata)
            .filter(|(_, it)| holds(it));
        texts(
            &self.mission.guarantee,
            &rules.map(|(&rule, _)| rule).collect::<Vec<_>>(),
        )
    }

    /// A sentence for each letter.
    fn steps(&self, letters: &[&Letter]) -> Vec<String> {
        let mission = self.mission;
        let names = self.alphabet.names();
        let subject = if mission.system.is_robot() {
            "the robot"
        } else {
            "the system"
        };
        let modes = mission.regions.len();
        let flags = modes + mission.context.modes.len();
        let outputs = flags + mission.context.flags.len();
        let sentence = |(index, letter): (usize, &&Letter)| {
            let previous = index.checked_sub(1).map(|it| letters[it]);
            let mut clauses = Vec::new();
            let mut say = |range: std::ops::Range<usize>, value: bool, phrase: &str| {
                let is_news = |&it: &usize| {
                    letter[it] == value && previous.map_or(value, |old| old[it] != value)
                };
                let news: Vec<String> = range.filter(is_news).map(|it| names[it].clone()).collect();
                if !news.is_empty() {
                    clauses.push(format!("{phrase} {}", in_words(news)));
                }
            };
            say(0..modes, false, &format!("{subject} leaves"));
            say(
                0..modes,
                true,
                &format!("{subject} {}", if index == 0 { "is in" } else { "enters" }),
            );
            say(
                modes..flags,
                true,
                if index == 0 {
                    "the mode is"
                } else {
                    "the operator selects"
                },
            );
            say(flags..outputs, false, "the world clears");
            say(
                flags..outputs,
                true,
                if index == 0 {
                    "the world has set"
                } else {
                    "the world sets"
                },
            );
            say(outputs..names.len(), false, "the controller clears");
            say(outputs..names.len(), true, "the controller sets");
            if index == 0 && !letter[..modes].contains(&true) {
                clauses.insert(0, format!("{subject} is in no region"));
            }
            format!(
                "{} {}.",
                if index == 0 { "At the start" } else { "Then" },
                clauses.join(", and ")
            )
        };
        letters.iter().enumerate().map(sentence).collect()
    }
}

/// The letters without their repeats.
fn changes<'a>(letters: impl IntoIterator<Item = &'a Letter>) -> Vec<&'a Letter> {
    let mut letters: Vec<&Letter> = letters.into_iter().collect();
    letters.dedup();
    letters
}
