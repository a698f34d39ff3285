//! Integer functions, as a diagram for each binary digit.

use biodivine_lib_bdd::Bdd;
use proviso_model::discrete::{Discrete, Domain, Operator, Source, Term};
use rustc_hash::FxHashMap;

use crate::budget::Budget;
use crate::space::{Field, Space, Time};

/// Two's complement, lowest digit first. The last digit is the sign, and repeats for ever.
#[derive(Clone)]
pub struct Word(Vec<Bdd>);

impl Word {
    fn new(mut digits: Vec<Bdd>) -> Self {
        /// Enough for every value of a term. Only codes that stand for no value need more.
        const WIDEST: usize = 64;
        digits.truncate(WIDEST);
        while matches!(&digits[..], [.., below, sign] if below == sign) {
            digits.pop();
        }
        Self(digits)
    }

    pub fn digit(&self, place: usize) -> &Bdd {
        &self.0[place.min(self.0.len() - 1)]
    }

    fn sign(&self) -> &Bdd {
        self.digit(usize::MAX)
    }
}

/// Turns terms into words over the bits' `now`.
pub struct Circuit<'a> {
    model: &'a Discrete,
    space: &'a Space,
    budget: &'a Budget<'a>,
    /// Words by the address of their terms' parts, which the uses of one definition share.
    known: FxHashMap<*const Term, Word>,
}

impl<'a> Circuit<'a> {
    pub fn new(model: &'a Discrete, space: &'a Space, budget: &'a Budget) -> Self {
        Self {
            model,
            space,
            budget,
            known: FxHashMap::default(),
        }
    }

    /// Where a condition holds.
    pub fn condition(&mut self, term: &'a Term) -> Bdd {
        self.word(term).digit(0).clone()
    }

    pub fn word(&mut self, term: &'a Term) -> Word {
        let key = term.parts().first().map(std::ptr::from_ref);
        if let Some(known) = key.and_then(|key| self.known.get(&key)) {
            return known.clone();
        }
        let parts: Vec<Word> = term.parts().iter().map(|part| self.word(part)).collect();
        let word = match term {
            Term::Constant(value) => self.constant(*value),
            Term::Variable(source, index) => self.variable(*source, *index),
            Term::Binary(operator, _) => self.operate(*operator, &parts[0], &parts[1]),
            Term::If(_) => self.choose(parts[0].digit(0), &parts[1], &parts[2]),
            Term::Not(_) => self.truth(parts[0].digit(0).not()),
            Term::Any(_) => {
                let sets = parts.iter().map(|part| part.digit(0).clone());
                self.truth(self.budget.union(self.space.constant(false), sets))
            }
        };
        self.known.extend(key.map(|key| (key, word.clone())));
        word
    }

    pub fn variable(&self, source: Source, index: usize) -> Word {
        let space = self.space;
        let modes = self.model.external.len() - space.flags.len();
        let field = match source {
            Source::State => &space.state[index],
            Source::Input => &space.input[index],
            Source::External if index >= modes => &space.flags[index - modes],
            Source::External => return self.truth(space.is(&space.mode, Time::Now, index as u64)),
        };
        let (low, _) = self.model.variables(source)[index].domain.bounds();
        self.add(&self.field(field), &self.constant(low), false)
    }

    /// The number in a field.
    pub fn field(&self, field: &Field) -> Word {
        let digits = field.iter().map(|bit| self.space.variables.mk_var(bit.now));
        Word::new(digits.chain([self.space.constant(false)]).collect())
    }

    /// Where `word` is a value of the domain.
    pub fn is_in(&self, word: &Word, domain: &Domain) -> Bdd {
        if let Domain::Numbers(numbers) = domain {
            let cases = numbers
                .iter()
                .map(|it| self.equal(word, &self.constant(*it)));
            return self.budget.union(self.space.constant(false), cases);
        }
        let (low, high) = domain.bounds();
        let [too_low, low_enough] = [low, high + 1].map(|it| self.less(word, &self.constant(it)));
        self.budget.without(&low_enough, &too_low)
    }

    /// The edges that give a state variable the value `word`, wherever that is in its domain.
    pub fn assigns(&self, variable: usize, word: &Word) -> Bdd {
        let (low, _) = self.model.state[variable].domain.bounds();
        let code = self.add(word, &self.constant(low), true);
        let bits = self.space.state[variable].iter().enumerate();
        bits.fold(self.space.constant(true), |all, (place, bit)| {
            let differs =
                (self.budget).xor(code.digit(place), &self.space.variables.mk_var(bit.next));
            self.budget.without(&all, &differs)
        })
    }

    fn constant(&self, value: i64) -> Word {
        let width = 65 - (value ^ (value >> 63)).leading_zeros();
        Word(
            (0..width)
                .map(|place| self.space.constant(value >> place & 1 == 1))
                .collect(),
        )
    }

    fn truth(&self, set: Bdd) -> Word {
        Word::new(vec![set, self.space.constant(false)])
    }

    fn operate(&self, operator: Operator, a: &Word, b: &Word) -> Word {
        match operator {
            Operator::Add => self.add(a, b, false),
            Operator::Subtract => self.add(a, b, true),
            Operator::Multiply => self.multiply(a, b),
            Operator::Divide => self.divide(a, b).0,
            Operator::Remainder => self.divide(a, b).1,
            Operator::Min => self.choose(&self.less(a, b), a, b),
            Operator::Max => self.choose(&self.less(a, b), b, a),
            Operator::Equal => self.truth(self.equal(a, b)),
            Operator::Less => self.truth(self.less(a, b)),
        }
    }

    /// a + b, or a − b if it `subtracts`.
    fn add(&self, a: &Word, b: &Word, subtracts: bool) -> Word {
        let mut carry = self.space.constant(subtracts);
        let digit = |place| {
            let mut differ = self.budget.xor(a.digit(place), b.digit(place));
            if subtracts {
                differ = differ.into_not();
            }
            let digit = self.budget.xor(&differ, &carry);
            carry = self.budget.choose(&differ, &carry, a.digit(place));
            digit
        };
        Word::new((0..=a.0.len().max(b.0.len())).map(digit).collect())
    }

    fn multiply(&self, a: &Word, b: &Word) -> Word {
        let (zero, mut shifted) = (self.constant(0), a.clone());
        let mut sum = zero.clone();
        for (place, digit) in b.0.iter().enumerate() {
            // The sign digit has a negative weight.
            sum = self.add(
                &sum,
                &self.choose(digit, &shifted, &zero),
                place + 1 == b.0.len(),
            );
            shifted.0.insert(0, self.space.constant(false));
        }
        sum
    }

    /// The quotient rounded down, and the remainder, for a positive `b`. Long division begins from
    /// the result for the sign alone: −1 = −1 · b + (b − 1).
    fn divide(&self, a: &Word, b: &Word) -> (Word, Word) {
        let below_b = self.add(b, &self.constant(1), true);
        let mut rest = self.choose(a.sign(), &below_b, &self.constant(0));
        let mut quotient = vec![a.sign().clone()];
        for digit in a.0.iter().rev().skip(1) {
            rest.0.insert(0, digit.clone());
            let reduced = self.add(&rest, b, true);
            quotient.insert(0, reduced.sign().not());
            rest = self.choose(reduced.sign(), &rest, &reduced);
        }
        (Word::new(quotient), rest)
    }

    fn less(&self, a: &Word, b: &Word) -> Bdd {
        let width = a.0.len().max(b.0.len());
        (0..width).fold(self.space.constant(false), |below, place| {
            let differ = self.budget.xor(a.digit(place), b.digit(place));
            let decider = if place + 1 == width { a } else { b };
            self.budget.choose(&differ, decider.digit(place), &below)
        })
    }

    fn equal(&self, a: &Word, b: &Word) -> Bdd {
        (0..a.0.len().max(b.0.len())).fold(self.space.constant(true), |all, place| {
            (self.budget).without(&all, &self.budget.xor(a.digit(place), b.digit(place)))
        })
    }

    fn choose(&self, condition: &Bdd, a: &Word, b: &Word) -> Word {
        let digit = |place| {
            self.budget
                .choose(condition, a.digit(place), b.digit(place))
        };
        Word::new((0..a.0.len().max(b.0.len())).map(digit).collect())
    }
}
