//! A recursive-descent parser for expressions.

use std::collections::BTreeMap;
use std::ops::Range;

use super::{Binary, Expression, Unary};
use crate::error::quoted;
use crate::limits;

const UNARY: [(&str, Unary); 12] = [
    ("abs", Unary::Abs),
    ("sqrt", Unary::Sqrt),
    ("exp", Unary::Exp),
    ("ln", Unary::Ln),
    ("log", Unary::Ln),
    ("sin", Unary::Sin),
    ("cos", Unary::Cos),
    ("tan", Unary::Tan),
    ("asin", Unary::Asin),
    ("acos", Unary::Acos),
    ("atan", Unary::Atan),
    ("tanh", Unary::Tanh),
];
const BINARY: [(&str, Binary); 4] = [
    ("min", Binary::Min),
    ("max", Binary::Max),
    ("pow", Binary::Power),
    ("atan2", Binary::Atan2),
];

/// What each name stands for.
pub(crate) type Scope = BTreeMap<String, Measured>;

/// An expression with its size and depth, which are within the limits.
#[derive(Clone)]
pub(crate) struct Measured {
    pub expression: Expression,
    size: usize,
    depth: usize,
    /// Its value, if it mentions no variable.
    value: Option<f64>,
}

impl Measured {
    pub fn leaf(expression: Expression) -> Self {
        let value = if let Expression::Constant(value) = expression {
            Some(value)
        } else {
            None
        };
        Self {
            expression,
            size: 1,
            depth: 1,
            value,
        }
    }
}

/// Why a text is not an expression, and which bytes are at fault.
pub(crate) struct Fault {
    pub span: Range<usize>,
    pub cause: String,
    pub is_limit: bool,
    /// If the bytes are an unknown name: the known ones.
    pub known: Option<Vec<String>>,
}

type Parsed = Result<Measured, Fault>;

pub(crate) fn parse(text: &str, scope: &Scope) -> Parsed {
    let mut parser = Parser {
        text,
        scope,
        position: 0,
        nesting: 0,
    };
    let sum = parser.sum()?;
    if parser.rest().is_empty() {
        Ok(sum)
    } else {
        Err(parser.unexpected("an operator"))
    }
}

/// The value of an expression that mentions no variable.
pub(crate) fn constant(text: &str) -> Option<f64> {
    parse(text, &Scope::new()).ok()?.value
}

fn is_name_character(c: char) -> bool {
    c.is_ascii_alphanumeric()
        || c == '_'
        || !(c.is_ascii() || c.is_whitespace() || "−×·÷²³".contains(c))
}

pub(crate) fn is_identifier(name: &str) -> bool {
    name.starts_with(|c: char| !c.is_ascii_digit()) && name.chars().all(is_name_character)
}

/// The words of `text` that are not followed by `(`, as a function's name is.
pub(crate) fn names_in(text: &str) -> Vec<&str> {
    let mut parser = Parser {
        text,
        scope: &Scope::new(),
        position: 0,
        nesting: 0,
    };
    let mut names = Vec::new();
    while let Some(first) = parser.rest().chars().next() {
        let start = parser.position;
        let word = parser.word();
        parser.position += word.len().max(first.len_utf8());
        let end = parser.position;
        if is_identifier(word) && !parser.eat(&["("]) {
            names.push(&text[start..end]);
        }
    }
    names
}

struct Parser<'a> {
    text: &'a str,
    scope: &'a Scope,
    position: usize,
    nesting: usize,
}

impl<'a> Parser<'a> {
    fn sum(&mut self) -> Parsed {
        self.chain(
            Self::product,
            [(&["+"], Binary::Add), (&["-", "−"], Binary::Subtract)],
        )
    }

    fn product(&mut self) -> Parsed {
        self.chain(
            Self::factor,
            [
                (&["*", "×", "·"], Binary::Multiply),
                (&["/", "÷"], Binary::Divide),
            ],
        )
    }

    fn chain(
        &mut self,
        operand: fn(&mut Self) -> Parsed,
        operators: [(&[&str], Binary); 2],
    ) -> Parsed {
        self.rest();
        let start = self.position;
        let mut left = operand(self)?;
        while let Some((_, operator)) = operators.iter().find(|(spellings, _)| self.eat(spellings))
        {
            let right = operand(self)?;
            left = self.binary(*operator, left, right, start)?;
        }
        Ok(left)
    }

    /// A signed power. `-x^2` is `-(x^2)`, and `a^b^c` is `a^(b^c)`.
    fn factor(&mut self) -> Parsed {
        self.rest();
        let start = self.position;
        self.nesting += 1;
        if self.nesting > limits::EXPRESSION_DEPTH {
            return Err(self.too_large(start));
        }
        let factor = if self.eat(&["-", "−"]) {
            let operand = self.factor()?;
            match operand.expression {
                Expression::Constant(value) => Measured::leaf(Expression::Constant(-value)),
                _ => self.unary(Unary::Negate, operand, start)?,
            }
        } else if self.eat(&["+"]) {
            self.factor()?
        } else {
            let base = self.primary()?;
            if self.eat(&["^", "**"]) {
                let exponent = self.factor()?;
                self.binary(Binary::Power, base, exponent, start)?
            } else {
                base
            }
        };
        self.nesting -= 1;
        Ok(factor)
    }

    fn primary(&mut self) -> Parsed {
        if self.eat(&["("]) {
            let inner = self.sum()?;
            self.expect(")")?;
            return Ok(inner);
        }
        let (start, word) = (self.position, self.word());
        if word.is_empty() {
            return Err(self.unexpected("a number, a name or `(`"));
        }
        self.position += word.len();
        let span = start..self.position;
        if word.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
            let number = word.parse().ok().filter(|number: &f64| number.is_finite());
            let number = number
                .ok_or_else(|| fault(span, format!("{} is not a finite number", quoted(word))))?;
            Ok(Measured::leaf(Expression::Constant(number)))
        } else if self.eat(&["("]) {
            self.call(word, span)
        } else if let Some(known) = self.scope.get(word) {
            Ok(known.clone())
        } else if word == "pi" || word == "π" {
            Ok(Measured::leaf(Expression::Constant(std::f64::consts::PI)))
        } else {
            let known = Some(self.scope.keys().cloned().collect());
            Err(Fault {
                known,
                ..fault(span, format!("unknown name {}", quoted(word)))
            })
        }
    }

    fn call(&mut self, name: &str, span: Range<usize>) -> Parsed {
        if let Some((_, function)) = UNARY.iter().find(|(known, _)| *known == name) {
            let argument = self.sum()?;
            self.expect(")")?;
            self.unary(*function, argument, span.start)
        } else if let Some((_, function)) = BINARY.iter().find(|(known, _)| *known == name) {
            let left = self.sum()?;
            self.expect(",")?;
            let right = self.sum()?;
            self.expect(")")?;
            self.binary(*function, left, right, span.start)
        } else {
            let names = UNARY
                .iter()
                .map(|(name, _)| name)
                .chain(BINARY.iter().map(|(name, _)| name));
            let known = Some(names.map(|name| name.to_string()).collect());
            Err(Fault {
                known,
                ..fault(span, format!("unknown function {}", quoted(name)))
            })
        }
    }

    fn unary(&self, function: Unary, argument: Measured, start: usize) -> Parsed {
        let Measured {
            expression,
            size,
            depth,
            value,
        } = argument;
        let expression = Expression::Unary(function, Box::new(expression));
        self.checked(
            Measured {
                expression,
                size: size + 1,
                depth: depth + 1,
                value: value.map(|x| function.apply(x)),
            },
            start,
        )
    }

    fn binary(&self, operator: Binary, left: Measured, right: Measured, start: usize) -> Parsed {
        if operator == Binary::Divide && right.value == Some(0.0) {
            return Err(fault(start..self.position, "this divides by zero".into()));
        }
        let measured = Measured {
            size: left.size + right.size + 1,
            depth: left.depth.max(right.depth) + 1,
            value: left
                .value
                .zip(right.value)
                .map(|(left, right)| operator.apply(left, right)),
            expression: Expression::Binary(
                operator,
                Box::new(left.expression),
                Box::new(right.expression),
            ),
        };
        self.checked(measured, start)
    }

    fn checked(&self, measured: Measured, start: usize) -> Parsed {
        if measured.size > limits::EXPRESSION_SIZE || measured.depth > limits::EXPRESSION_DEPTH {
            Err(self.too_large(start))
        } else if measured.value.is_some_and(|value| !value.is_finite()) {
            Err(fault(
                start..self.position,
                "this has no finite value".into(),
            ))
        } else {
            Ok(measured)
        }
    }

    fn too_large(&self, start: usize) -> Fault {
        let cause = format!(
            "with its definitions written out, the expression passes the limit of {} terms or {} levels",
            limits::EXPRESSION_SIZE,
            limits::EXPRESSION_DEPTH
        );
        Fault {
            is_limit: true,
            ..fault(start..self.position, cause)
        }
    }

    /// Skips spaces, and gives what is left.
    fn rest(&mut self) -> &'a str {
        let rest = self.text[self.position..].trim_start();
        self.position = self.text.len() - rest.len();
        rest
    }

    /// The name or number that comes next, not yet consumed.
    fn word(&mut self) -> &'a str {
        let rest = self.rest();
        let is_number = rest.starts_with(|c: char| c.is_ascii_digit() || c == '.');
        let ends = |&(at, c): &(usize, char)| {
            let signs_exponent = matches!(c, '+' | '-') && rest[..at].ends_with(['e', 'E']);
            !(is_name_character(c) || is_number && (c == '.' || signs_exponent))
        };
        &rest[..rest
            .char_indices()
            .find(ends)
            .map_or(rest.len(), |(at, _)| at)]
    }

    fn eat(&mut self, spellings: &[&str]) -> bool {
        let rest = self.rest();
        let found = spellings
            .iter()
            .find(|spelling| rest.starts_with(**spelling));
        self.position += found.map_or(0, |spelling| spelling.len());
        found.is_some()
    }

    fn expect(&mut self, symbol: &str) -> Result<(), Fault> {
        if self.eat(&[symbol]) {
            Ok(())
        } else {
            Err(self.unexpected(&quoted(symbol)))
        }
    }

    fn unexpected(&mut self, wanted: &str) -> Fault {
        let rest = self.rest();
        let length = self
            .word()
            .len()
            .max(rest.chars().next().map_or(0, char::len_utf8));
        let found = if rest.is_empty() {
            "the end".into()
        } else {
            quoted(&rest[..length])
        };
        fault(
            self.position..self.position + length,
            format!("expected {wanted}, found {found}"),
        )
    }
}

fn fault(span: Range<usize>, cause: String) -> Fault {
    Fault {
        span,
        cause,
        is_limit: false,
        known: None,
    }
}
