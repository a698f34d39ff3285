//! Edge labels as BDDs over the atomic propositions.

use biodivine_lib_bdd::{Bdd, BddPartialValuation, BddVariable, BddVariableSet, op_function};
use rustc_hash::FxHashMap;

use super::expression::{Algebra, evaluate};
use crate::file::ReadError;
use crate::file::cursor::Cursor;

/// A label that needs more nodes is taken to have blown up.
pub(super) const MOST_NODES: usize = 1 << 20;

/// Most labels are sums of products, and a product is far cheaper to build at once.
#[derive(Clone)]
pub(super) enum Label {
    Product(Vec<(BddVariable, bool)>),
    Other(Bdd),
}

/// The labels read so far, by number. Equal texts share a number.
pub(super) struct Labels<'t> {
    variables: BddVariableSet,
    aliases: FxHashMap<&'t [u8], Label>,
    by_text: FxHashMap<&'t [u8], u32>,
    by_letter: FxHashMap<usize, u32>,
    pub all: Vec<Bdd>,
}

impl<'t> Labels<'t> {
    pub fn new(propositions: u16) -> Self {
        Self {
            variables: BddVariableSet::new_anonymous(propositions),
            aliases: FxHashMap::default(),
            by_text: FxHashMap::default(),
            by_letter: FxHashMap::default(),
            all: Vec::new(),
        }
    }

    /// Reads what follows `Alias:`.
    pub fn read_alias(&mut self, cursor: &mut Cursor<'t>) -> Result<(), ReadError> {
        let start = *cursor;
        cursor.expect("@")?;
        let name = cursor.word();
        let label = evaluate(self, cursor)?;
        match self.aliases.insert(name, label) {
            None => Ok(()),
            Some(_) => Err(start.error("this alias is defined twice")),
        }
    }

    /// Reads `[label]` if it stands here.
    pub fn read(&mut self, cursor: &mut Cursor<'t>) -> Result<Option<u32>, ReadError> {
        if !cursor.eat("[") {
            return Ok(None);
        }
        let rest = cursor.rest();
        // A comment could hide a bracket, so a text that has one is never looked up.
        let end = rest
            .iter()
            .position(|byte| b"]/".contains(byte))
            .filter(|&end| rest[end] == b']');
        let text = end.map(|end| &rest[..=end]);
        if let Some((text, &label)) = text.and_then(|text| self.by_text.get_key_value(text)) {
            cursor.advance(text.len());
            return Ok(Some(label));
        }
        let label = evaluate(self, cursor)?;
        cursor.expect("]")?;
        let label = self.add(label);
        self.by_text.extend(text.map(|text| (text, label)));
        Ok(Some(label))
    }

    /// The implicit label of a state's edge number `letter`, whose bits are the propositions.
    pub fn implicit(&mut self, letter: usize) -> u32 {
        if let Some(&label) = self.by_letter.get(&letter) {
            return label;
        }
        let literal = |variable: BddVariable| (variable, letter >> variable.to_index() & 1 == 1);
        let label = self.add(Label::Product(
            self.variables
                .variables()
                .into_iter()
                .map(literal)
                .collect(),
        ));
        self.by_letter.insert(letter, label);
        label
    }

    fn add(&mut self, label: Label) -> u32 {
        self.all.push(self.diagram(label));
        self.all.len() as u32 - 1
    }

    fn diagram(&self, label: Label) -> Bdd {
        match label {
            Label::Other(diagram) => diagram,
            Label::Product(literals) => {
                let product = BddPartialValuation::from_values(&literals);
                if literals
                    .iter()
                    .all(|&(variable, value)| product.get_value(variable) == Some(value))
                {
                    self.variables.mk_conjunctive_clause(&product)
                } else {
                    self.variables.mk_false()
                }
            }
        }
    }
}

impl Algebra for Labels<'_> {
    type Value = Label;

    fn refusal(&self, at: &Cursor) -> ReadError {
        at.limit(format!("this label needs more than {MOST_NODES} BDD nodes"))
    }

    fn constant(&self, value: bool) -> Label {
        if value {
            Label::Product(Vec::new())
        } else {
            Label::Other(self.variables.mk_false())
        }
    }

    fn atom(&self, cursor: &mut Cursor) -> Result<Label, ReadError> {
        let start = *cursor;
        if cursor.eat("@") {
            let alias = self
                .aliases
                .get(cursor.word())
                .ok_or_else(|| start.expected("an alias that is defined above"))?;
            // As a product, an alias that names an earlier one twice would double at each step.
            return Ok(Label::Other(self.diagram(alias.clone())));
        }
        let proposition = cursor.number_below(
            "a proposition's number",
            self.variables.num_vars().into(),
            "AP:",
        )?;
        Ok(Label::Product(vec![(
            BddVariable::from_index(proposition as usize),
            true,
        )]))
    }

    fn not(&self, label: Label) -> Option<Label> {
        Some(match label {
            Label::Product(mut literals) if literals.len() == 1 => {
                literals[0].1 ^= true;
                Label::Product(literals)
            }
            other => Label::Other(self.diagram(other).into_not()),
        })
    }

    fn and(&self, left: Label, right: Label) -> Option<Label> {
        match (left, right) {
            (Label::Product(mut left), Label::Product(right)) => {
                left.extend(right);
                Some(Label::Product(left))
            }
            (left, right) => Bdd::binary_op_with_limit(
                MOST_NODES,
                &self.diagram(left),
                &self.diagram(right),
                op_function::and,
            )
            .map(Label::Other),
        }
    }

    fn or(&self, left: Label, right: Label) -> Option<Label> {
        Bdd::binary_op_with_limit(
            MOST_NODES,
            &self.diagram(left),
            &self.diagram(right),
            op_function::or,
        )
        .map(Label::Other)
    }
}
