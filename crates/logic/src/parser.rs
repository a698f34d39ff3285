//! An operator-precedence parser for LTL. It keeps its own stacks, so no text can overflow ours.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use crate::Formula;
use crate::lexer::{Infix, Lexer, OperandToken, OperatorToken, Prefix};

/// The deepest nesting of operators that is read. A chain of `&` or of `|` counts as one level.
pub const MAX_NESTING: usize = 500;

/// Why a text is not a formula.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct ParseError {
    /// The cause, for the user.
    pub message: String,
    /// The bytes of the text that are at fault.
    pub span: Range<usize>,
    /// Whether the text is refused only for passing [`MAX_NESTING`].
    pub is_limit: bool,
}

impl ParseError {
    pub(crate) fn new(message: impl Into<String>, span: Range<usize>) -> Self {
        Self {
            message: message.into(),
            span,
            is_limit: false,
        }
    }
}

/// One mention of an atom in a text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AtomUse {
    /// The name, without quotes.
    pub name: String,
    /// Its bytes in the text.
    pub span: Range<usize>,
}

/// A formula, and where its text mentions each atom.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parsed {
    /// The formula.
    pub formula: Formula,
    /// Every mention, left to right.
    pub atoms: Vec<AtomUse>,
}

/// Reads a formula with Spot's precedence. As in Spot, `Gate` is `G(ate)`.
pub fn parse(text: &str) -> Result<Formula, ParseError> {
    Ok(read(Lexer::new(text, None))?.formula)
}

/// Reads a formula whose atoms should be among `names`, which need no quotes: `Gate` and `dock-1`
/// are atoms if they are declared. Other atoms are not an error; the caller finds them in
/// [`Parsed::atoms`].
pub fn parse_with_names(text: &str, names: &[&str]) -> Result<Parsed, ParseError> {
    read(Lexer::new(text, Some(names)))
}

fn read(mut lexer: Lexer<'_>) -> Result<Parsed, ParseError> {
    let mut waiting = Waiting::default();
    let mut atoms = Vec::new();
    loop {
        let mut operand = read_operand(&mut lexer, &mut waiting, &mut atoms)?;
        loop {
            match lexer.operator()? {
                (OperatorToken::Infix(infix), span) => {
                    let left = waiting.reduce(operand, precedence(infix))?;
                    waiting.stack.push((Pending::Infix(left, infix), span));
                    break;
                }
                (OperatorToken::Close, span) => {
                    operand = waiting.reduce(operand, 0)?;
                    if waiting.stack.pop().is_none() {
                        return Err(ParseError::new("this `)` closes nothing", span));
                    }
                }
                (OperatorToken::End, _) => {
                    let formula = waiting.reduce(operand, 0)?.finish();
                    return match waiting.stack.pop() {
                        Some((_, span)) => Err(ParseError::new("this `(` is never closed", span)),
                        None => Ok(Parsed { formula, atoms }),
                    };
                }
            }
        }
    }
}

/// Reads up to the next atom or constant, leaving the prefixes before it to wait.
fn read_operand(
    lexer: &mut Lexer<'_>,
    waiting: &mut Waiting,
    atoms: &mut Vec<AtomUse>,
) -> Result<Operand, ParseError> {
    let mut prefixes = 0;
    loop {
        let (token, span) = lexer.operand()?;
        match token {
            OperandToken::Open => waiting.stack.push((Pending::Open, span)),
            OperandToken::Prefix(_) if prefixes == MAX_NESTING => return Err(too_deep(span)),
            OperandToken::Prefix(prefix) => {
                prefixes += 1;
                waiting.stack.push((Pending::Prefix(prefix), span));
            }
            OperandToken::Constant(value) => return Ok(Operand::new(Formula::Constant(value), 0)),
            OperandToken::Name(name) => {
                let atom = Formula::atom(&name);
                atoms.push(AtomUse { name, span });
                return Ok(Operand::new(atom, 0));
            }
        }
    }
}

fn too_deep(span: Range<usize>) -> ParseError {
    let message = format!("operators are nested more than {MAX_NESTING} deep");
    ParseError {
        is_limit: true,
        ..ParseError::new(message, span)
    }
}

fn precedence(infix: Infix) -> u8 {
    match infix {
        Infix::Implies | Infix::Iff => 1,
        Infix::Xor => 2,
        Infix::Or => 3,
        Infix::And => 4,
        Infix::Until | Infix::WeakUntil | Infix::Release | Infix::StrongRelease => 5,
    }
}

enum Pending {
    Open,
    Prefix(Prefix),
    Infix(Operand, Infix),
}

/// The operators that still lack their right operand.
#[derive(Default)]
struct Waiting {
    stack: Vec<(Pending, Range<usize>)>,
}

impl Waiting {
    /// Applies the operators that bind tighter than `level`; so all of them group to the right.
    fn reduce(&mut self, mut right: Operand, level: u8) -> Result<Operand, ParseError> {
        while let Some((pending, span)) = self.stack.pop() {
            right = match pending {
                Pending::Prefix(prefix) => right.under(prefix),
                Pending::Infix(left, infix) if precedence(infix) > level => left.join(infix, right),
                _ => {
                    self.stack.push((pending, span));
                    break;
                }
            };
            if right.depth > MAX_NESTING {
                return Err(too_deep(span));
            }
        }
        Ok(right)
    }
}

/// A formula, or a chain of `&` or `|` that may still grow at either end.
struct Operand {
    parts: VecDeque<Formula>,
    chain: Option<Infix>,
    depth: usize,
}

impl Operand {
    fn new(formula: Formula, depth: usize) -> Self {
        Self {
            parts: [formula].into(),
            chain: None,
            depth,
        }
    }

    fn finish(self) -> Formula {
        match self.chain {
            Some(Infix::Or) => Formula::or(self.parts),
            _ => Formula::and(self.parts),
        }
    }

    fn under(self, prefix: Prefix) -> Self {
        let make = match prefix {
            Prefix::Not => Formula::Not,
            Prefix::Next => Formula::Next,
            Prefix::Finally => Formula::Finally,
            Prefix::Globally => Formula::Globally,
        };
        let depth = self.depth + 1;
        Self::new(make(self.finish().into()), depth)
    }

    fn join(self, infix: Infix, right: Self) -> Self {
        let make: fn(Arc<Formula>, Arc<Formula>) -> Formula = match infix {
            Infix::And | Infix::Or => {
                return self.into_chain(infix).append(right.into_chain(infix));
            }
            Infix::Xor => return self.join(Infix::Iff, right).under(Prefix::Not),
            Infix::Implies => Formula::Implies,
            Infix::Iff => Formula::Iff,
            Infix::Until => Formula::Until,
            Infix::WeakUntil => Formula::WeakUntil,
            Infix::Release => Formula::Release,
            Infix::StrongRelease => Formula::StrongRelease,
        };
        let depth = self.depth.max(right.depth) + 1;
        Self::new(make(self.finish().into(), right.finish().into()), depth)
    }

    fn into_chain(self, infix: Infix) -> Self {
        if self.chain == Some(infix) {
            return self;
        }
        let depth = self.depth + 1;
        Self {
            chain: Some(infix),
            ..Self::new(self.finish(), depth)
        }
    }

    /// Moves the shorter chain, so that a long one costs little however it is bracketed.
    fn append(mut self, mut right: Self) -> Self {
        self.depth = self.depth.max(right.depth);
        if self.parts.len() >= right.parts.len() {
            self.parts.append(&mut right.parts);
        } else {
            while let Some(part) = self.parts.pop_back() {
                right.parts.push_front(part);
            }
            self.parts = right.parts;
        }
        self
    }
}
