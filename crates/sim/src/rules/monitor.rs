//! An exact monitor for one LTL formula. It shares nothing with the engines' automata.
//!
//! The state is what the rest of the word must satisfy: a Boolean function of the temporal
//! subformulas. It is kept to the combinations that some word really has, which are the fair states
//! of the formula's tableau. So it is empty exactly when no continuation satisfies the formula.

use biodivine_lib_bdd::{Bdd, BddVariable, BddVariableSet, op_function};
use proviso_logic::Formula;
use rustc_hash::FxHashMap;

use super::Alphabet;

/// What a prefix leaves to be done, by number.
pub(crate) type Residue = usize;

/// What is asked of the next letter.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Aim {
    /// The formula can still be satisfied after it.
    Keep,
    /// The formula is satisfied if it repeats for ever.
    Settle,
}

pub(crate) struct Monitor {
    /// The propositions that matter: each one's place in a letter, and its variable.
    atoms: Vec<(usize, BddVariable)>,
    tableau: Tableau,
    /// Relates the claims to a letter that repeats for ever.
    repeated: Bdd,
    residues: Vec<Bdd>,
    successors: FxHashMap<(Residue, Vec<bool>), Residue>,
    letters: FxHashMap<(Residue, Aim), Bdd>,
}

/// Each claim, which is a subformula, has a variable for this step and one for the next.
struct Tableau {
    now: Vec<BddVariable>,
    next: Vec<BddVariable>,
    atoms: Vec<BddVariable>,
    /// Relates the claims now, the letter, and the claims next.
    step: Bdd,
    /// Each claim has the same value now and next.
    unchanged: Bdd,
}

/// Numbers the variables as the formula is read, which keeps related ones together.
#[derive(Default)]
struct Variables<'a> {
    count: usize,
    atoms: Vec<(&'a str, BddVariable)>,
    claims: Vec<(&'a Formula, [BddVariable; 2])>,
}

impl<'a> Variables<'a> {
    fn fresh(&mut self) -> BddVariable {
        self.count += 1;
        BddVariable::from_index(self.count - 1)
    }

    fn atom(&mut self, name: &'a str) -> BddVariable {
        if let Some((_, variable)) = self.atoms.iter().find(|(known, _)| *known == name) {
            return *variable;
        }
        let variable = self.fresh();
        self.atoms.push((name, variable));
        variable
    }

    fn claim(&mut self, formula: &'a Formula) -> [BddVariable; 2] {
        if let Some((_, pair)) = self.claims.iter().find(|(known, _)| *known == formula) {
            return *pair;
        }
        let pair = [self.fresh(), self.fresh()];
        self.claims.push((formula, pair));
        pair
    }

    fn declare(&mut self, formula: &'a Formula) {
        use Formula::*;
        match formula {
            Atom(name) => _ = self.atom(name),
            Next(operand) => _ = self.claim(operand),
            Constant(_) | Not(_) | And(_) | Or(_) | Implies(..) | Iff(..) => {}
            _ => _ = self.claim(formula),
        }
        formula.operands().for_each(|operand| self.declare(operand));
    }

    /// The formula's truth in terms of the letter and the claims next, and in terms of a letter that
    /// repeats for ever. Adds to `promises` what must recur, so that nothing is put off for ever.
    fn expand(
        &mut self,
        formula: &'a Formula,
        set: &BddVariableSet,
        promises: &mut Vec<Bdd>,
    ) -> [Bdd; 2] {
        use Formula::*;
        let parts: Vec<_> = formula
            .operands()
            .map(|part| self.expand(part, set, promises))
            .collect();
        let fold = |unit: Bdd, join: fn(&Bdd, &Bdd) -> Bdd| {
            [0, 1].map(|k| {
                parts
                    .iter()
                    .fold(unit.clone(), |all, part| join(&all, &part[k]))
            })
        };
        let (yes, no) = (set.mk_true(), set.mk_false());
        // Each remaining operator is `done | (go_on & X itself)`, as a least or a greatest solution.
        let ([go_on, done], is_least) = match formula {
            Constant(value) => {
                return [0, 1].map(|_| {
                    if *value {
                        set.mk_true()
                    } else {
                        set.mk_false()
                    }
                });
            }
            Atom(name) => return [0, 1].map(|_| set.mk_var(self.atom(name))),
            Not(_) => return [0, 1].map(|k| parts[0][k].not()),
            And(_) => return fold(yes, Bdd::and),
            Or(_) => return fold(no, Bdd::or),
            Implies(..) => return [0, 1].map(|k| parts[0][k].imp(&parts[1][k])),
            Iff(..) => return [0, 1].map(|k| parts[0][k].iff(&parts[1][k])),
            Next(operand) => return [set.mk_var(self.claim(operand)[1]), parts[0][1].clone()],
            Finally(_) => ([[yes.clone(), yes], parts[0].clone()], true),
            Globally(_) => ([parts[0].clone(), [no.clone(), no]], false),
            Until(..) | WeakUntil(..) => (
                [parts[0].clone(), parts[1].clone()],
                matches!(formula, Until(..)),
            ),
            Release(..) | StrongRelease(..) => (
                [parts[1].clone(), fold(yes, Bdd::and)],
                !matches!(formula, Release(..)),
            ),
        };
        let again = set.mk_var(self.claim(formula)[1]);
        let undecided = go_on[0].and_not(&done[0]);
        let put_off = if is_least {
            undecided.and(&again)
        } else {
            undecided.and_not(&again)
        };
        if !promises.contains(&put_off.not()) {
            promises.push(put_off.not());
        }
        let for_ever = if is_least {
            done[1].clone()
        } else {
            done[1].or(&go_on[1])
        };
        [done[0].or(&go_on[0].and(&again)), for_ever]
    }
}

fn and_exists(left: &Bdd, right: &Bdd, hidden: &[BddVariable]) -> Bdd {
    Bdd::binary_op_with_exists(left, right, op_function::and, hidden)
}

impl Tableau {
    fn as_next(&self, states: &Bdd) -> Bdd {
        and_exists(states, &self.unchanged, &self.now)
    }

    /// The states from which a path goes on for ever and takes an edge of each promise again and again.
    fn fair_states(&self, promises: &[Bdd], all: Bdd) -> Bdd {
        let edges = self.step.exists(&self.atoms);
        let kept = promises
            .iter()
            .map(|promise| and_exists(&self.step, promise, &self.atoms));
        let kept: Vec<Bdd> = std::iter::once(edges.clone()).chain(kept).collect();
        let before =
            |edges: &Bdd, states: &Bdd| and_exists(edges, &self.as_next(states), &self.next);
        let mut fair = all;
        loop {
            let previous = fair.clone();
            for promise in &kept {
                let mut reaching = before(promise, &fair).and(&fair);
                while reaching != fair {
                    let more = before(&edges, &reaching).and(&fair).or(&reaching);
                    if more == reaching {
                        break;
                    }
                    reaching = more;
                }
                fair = reaching;
            }
            if fair == previous {
                return fair;
            }
        }
    }
}

impl Monitor {
    /// The residue of the empty prefix.
    pub const START: Residue = 0;

    pub fn new(formula: &Formula, alphabet: &Alphabet) -> Self {
        let mut variables = Variables::default();
        let [whole, _] = variables.claim(formula);
        variables.declare(formula);
        let is_mode = |name: &str| alphabet.modes.contains(&alphabet.index(name));
        let mut modes = Vec::new();
        if variables.atoms.iter().any(|(name, _)| is_mode(name)) {
            modes.extend(
                alphabet
                    .modes
                    .clone()
                    .map(|mode| variables.atom(&alphabet.names[mode])),
            );
        }
        let set = BddVariableSet::new_anonymous(variables.count as u16);
        let letters = set.mk_sat_exactly_k(modes.len().min(1), &modes);
        let (mut step, mut repeated, mut unchanged) = (letters.clone(), letters, set.mk_true());
        let mut promises = Vec::new();
        for (claim, pair) in variables.claims.clone().into_iter().rev() {
            let [now, next] = pair.map(|variable| set.mk_var(variable));
            let [expanded, for_ever] = variables.expand(claim, &set, &mut promises);
            step = step.and(&now.iff(&expanded));
            repeated = repeated.and(&now.iff(&for_ever));
            unchanged = unchanged.and(&now.iff(&next));
        }
        let [now, next] =
            [0, 1].map(|k| variables.claims.iter().map(|(_, pair)| pair[k]).collect());
        let atoms = variables
            .atoms
            .iter()
            .map(|(_, variable)| *variable)
            .collect();
        let mut tableau = Tableau {
            now,
            next,
            atoms,
            step,
            unchanged,
        };
        let feasible = tableau.fair_states(&promises, set.mk_true());
        tableau.step = tableau.step.and(&tableau.as_next(&feasible));
        Self {
            atoms: (variables.atoms.iter())
                .map(|(name, variable)| (alphabet.index(name), *variable))
                .collect(),
            residues: vec![feasible.and(&set.mk_var(whole))],
            tableau,
            repeated,
            successors: FxHashMap::default(),
            letters: FxHashMap::default(),
        }
    }

    /// The residue after one more letter.
    pub fn after(&mut self, residue: Residue, letter: &[bool]) -> Residue {
        let key = (
            residue,
            self.atoms.iter().map(|(place, _)| letter[*place]).collect(),
        );
        if let Some(known) = self.successors.get(&key) {
            return *known;
        }
        let Tableau {
            now,
            next,
            step,
            unchanged,
            ..
        } = &self.tableau;
        let step = step.restrict(&self.values(letter, |_| true));
        let rest = and_exists(
            &and_exists(&self.residues[residue], &step, now),
            unchanged,
            next,
        );
        let successor = self
            .residues
            .iter()
            .position(|known| *known == rest)
            .unwrap_or_else(|| {
                self.residues.push(rest);
                self.residues.len() - 1
            });
        self.successors.insert(key, successor);
        successor
    }

    /// Whether no continuation satisfies the formula.
    pub fn is_broken(&self, residue: Residue) -> bool {
        self.residues[residue].is_false()
    }

    /// Whether `letter`, coming next, serves the aim.
    pub fn allows(&mut self, residue: Residue, letter: &[bool], aim: Aim) -> bool {
        let values = self.values(letter, |_| true);
        self.letters(residue, aim).restrict(&values).is_true()
    }

    /// Makes `letter` serve the aim by changing only the places in `wishes`, if that can be done.
    /// Earlier wishes are granted first; each free place must be among them.
    pub fn choose(
        &mut self,
        residue: Residue,
        letter: &mut [bool],
        wishes: &[(usize, bool)],
        aim: Aim,
    ) -> bool {
        let fixed = self.values(letter, |place| wishes.iter().all(|wish| wish.0 != place));
        let mut choices = self.letters(residue, aim).restrict(&fixed);
        if choices.is_false() {
            return false;
        }
        for &(place, wish) in wishes {
            if let Some(&(_, variable)) = self.atoms.iter().find(|atom| atom.0 == place) {
                letter[place] = wish != choices.var_select(variable, wish).is_false();
                choices = choices.var_select(variable, letter[place]);
            }
        }
        true
    }

    /// Whether the formula depends on a place of the letter.
    pub fn reads(&self, place: usize) -> bool {
        self.atoms.iter().any(|atom| atom.0 == place)
    }

    fn values(&self, letter: &[bool], wanted: impl Fn(usize) -> bool) -> Vec<(BddVariable, bool)> {
        let atoms = self.atoms.iter().filter(|(place, _)| wanted(*place));
        atoms
            .map(|(place, variable)| (*variable, letter[*place]))
            .collect()
    }

    fn letters(&mut self, residue: Residue, aim: Aim) -> &Bdd {
        let Tableau {
            now, next, step, ..
        } = &self.tableau;
        let relation = if aim == Aim::Keep {
            step
        } else {
            &self.repeated
        };
        (self.letters.entry((residue, aim)))
            .or_insert_with(|| and_exists(&self.residues[residue], relation, now).exists(next))
    }
}
