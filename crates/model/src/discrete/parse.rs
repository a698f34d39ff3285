//! Expressions and guarded commands.

use std::ops::Range;

use super::scope::Scope;
use super::tokens::{Token, is_name, tokens};
use super::typed::{Checked, Typed};
use super::{Domain, Finite, Operator};
use crate::error::{Error, Result, quoted};
use crate::limits;
use crate::yaml::Node;

/// Brackets and prefixes within each other, which take far more stack than a term's levels.
const MOST_NESTED: usize = 40;

/// A guard, or `None` for `otherwise`; and the updates in the order of the variables.
pub(super) type Command = (Option<Typed>, Vec<(usize, Typed)>);

pub(super) struct Parser<'a> {
    node: &'a Node,
    scope: &'a Scope,
    tokens: Vec<Token<'a>>,
    at: usize,
    nesting: usize,
    /// Whether a whole branch of an `if` may be a name that is nowhere declared, as in an output.
    pub coins_values: bool,
}

impl<'a> Parser<'a> {
    /// Reads the bytes `part` of the node's text, or all of it.
    pub fn new(node: &'a Node, part: Option<Range<usize>>, scope: &'a Scope) -> Result<Self> {
        let text = node.text_of("an expression")?;
        let part = part.unwrap_or(0..text.len());
        let shifted =
            |(token, span): Token<'a>| (token, part.start + span.start..part.start + span.end);
        Ok(Self {
            node,
            scope,
            tokens: tokens(&text[part.clone()])
                .into_iter()
                .map(shifted)
                .collect(),
            at: 0,
            nesting: 0,
            coins_values: false,
        })
    }

    /// The whole text as an expression.
    pub fn whole(mut self) -> Result<Typed> {
        let typed = self.expression(&[])?;
        self.expect("").map(|()| typed)
    }

    /// The whole text as `GUARD -> x' = VALUE, y' = VALUE`.
    pub fn command(mut self, state: &[Finite]) -> Result<Command> {
        let guard = match self.take("otherwise") {
            true => None,
            false => Some(self.condition(|parser| parser.expression(&[]))?),
        };
        self.expect("->")
            .map_err(|error| error.help("a transition is `GUARD -> x' = VALUE, y' = VALUE`"))?;
        let mut updates: Vec<(usize, Typed)> = Vec::new();
        while !(updates.is_empty() && self.take("skip")) {
            let (start, variable) = (self.at, self.target(state)?);
            if updates.iter().any(|(other, _)| *other == variable) {
                return Err(self.error(start, "the transition sets this variable twice"));
            }
            let domain = &state[variable].domain;
            let expected = match domain {
                Domain::Names(names) => &names[..],
                _ => &[],
            };
            let (start, value) = (self.at, self.expression(expected)?);
            updates.push((variable, self.check(start, value.converted(domain))?));
            if !(self.take(",") || self.take("&")) {
                break;
            }
        }
        updates.sort_by_key(|(variable, _)| *variable);
        self.expect("").map(|()| (guard, updates))
    }

    /// `x' =`
    fn target(&mut self, state: &[Finite]) -> Result<usize> {
        let (start, name) = (self.at, self.peek(0));
        if !is_name(name) {
            return Err(self.unexpected("an update such as `x' = 1`, or `skip`"));
        }
        self.at += 1;
        let Some(variable) = state.iter().position(|it| it.name == name) else {
            let names: Vec<&String> = state.iter().map(|it| &it.name).collect();
            let error = self.error(start, format!("{} is not a state variable", quoted(name)));
            return Err(error.suggest(name, "state variables", &names));
        };
        if !(self.take(":=") || self.take("'") && self.take("=")) {
            return Err(self.error(start, format!("write an update as `{name}' = VALUE`")));
        }
        Ok(variable)
    }

    /// `expected` holds the named values that would fit here.
    fn expression(&mut self, expected: &[String]) -> Result<Typed> {
        let (start, first) = (self.at, self.conjunction(expected)?);
        if self.peek(0) != "|" {
            return Ok(first);
        }
        let mut parts = vec![self.check(start, first.condition())?];
        while self.take("|") {
            parts.push(self.condition(|parser| parser.conjunction(&[]))?);
        }
        self.check(start, Ok(Typed::any(&parts)))
    }

    fn conjunction(&mut self, expected: &[String]) -> Result<Typed> {
        // In `x' = 1 & y' = 2`, the `&` begins the next update.
        let goes_on =
            |parser: &Self| parser.peek(0) == "&" && !matches!(parser.peek(2), "'" | ":=");
        let (start, first) = (self.at, self.negation(expected)?);
        if !goes_on(self) {
            return Ok(first);
        }
        let mut failures = vec![self.check(start, first.not())?];
        while goes_on(self) {
            self.at += 1;
            let (start, part) = (self.at, self.negation(&[])?);
            failures.push(self.check(start, part.not())?);
        }
        self.check(start, Typed::any(&failures).not())
    }

    fn negation(&mut self, expected: &[String]) -> Result<Typed> {
        if !self.take("!") {
            return self.comparison(expected);
        }
        let (start, part) = (self.at, self.nested(|parser| parser.negation(&[]))?);
        self.check(start, part.not())
    }

    fn comparison(&mut self, expected: &[String]) -> Result<Typed> {
        let (start, left) = (self.at, self.sum(expected)?);
        if self.take("in") {
            return self.membership(start, &left);
        }
        let sign = self.peek(0);
        if !matches!(sign, "=" | "!=" | "<" | "<=" | ">" | ">=") {
            return Ok(left);
        }
        self.at += 1;
        let right = self.sum(left.names())?;
        let result = match sign {
            "=" | "!=" => left.equals(right),
            "<" | ">=" => left.arithmetic(Operator::Less, right),
            _ => right.arithmetic(Operator::Less, left),
        };
        match sign {
            "!=" | "<=" | ">=" => self.check(start, result.and_then(Typed::not)),
            _ => self.check(start, result),
        }
    }

    /// `{a, b}` or `[a, b]`
    fn membership(&mut self, start: usize, left: &Typed) -> Result<Typed> {
        // Square brackets declare a range of numbers, so here they would mislead.
        let is_square = !left.names().is_empty() && self.take("[");
        if !is_square && !self.take("{") {
            return Err(self.unexpected("a set such as `{1, 2, 3}`"));
        }
        let mut tests = Vec::new();
        while tests.is_empty() || self.take(",") {
            let (start, member) = (self.at, self.sum(left.names())?);
            tests.push(self.check(start, left.clone().equals(member))?);
        }
        self.expect(if is_square { "]" } else { "}" })?;
        self.check(start, Ok(Typed::any(&tests)))
    }

    fn sum(&mut self, expected: &[String]) -> Result<Typed> {
        let signs = [("+", Operator::Add), ("-", Operator::Subtract)];
        self.chain(expected, &signs, Self::product)
    }

    fn product(&mut self, expected: &[String]) -> Result<Typed> {
        let signs = [
            ("*", Operator::Multiply),
            ("/", Operator::Divide),
            ("%", Operator::Remainder),
        ];
        self.chain(expected, &signs, |parser, expected| {
            parser.nested(|parser| parser.operand(expected))
        })
    }

    fn chain(
        &mut self,
        expected: &[String],
        signs: &[(&str, Operator)],
        part: fn(&mut Self, &[String]) -> Result<Typed>,
    ) -> Result<Typed> {
        let (start, mut left) = (self.at, part(self, expected)?);
        while let Some((_, operator)) = signs.iter().find(|(sign, _)| self.take(sign)) {
            let right = part(self, &[])?;
            left = self.check(start, left.arithmetic(*operator, right))?;
        }
        Ok(left)
    }

    fn operand(&mut self, expected: &[String]) -> Result<Typed> {
        let (start, token) = (self.at, self.peek(0));
        let is_number = token.starts_with(|c: char| c.is_ascii_digit());
        if !(is_number || is_name(token) || matches!(token, "true" | "false" | "(" | "-" | "if")) {
            return Err(self.unexpected("a value"));
        }
        self.at += 1;
        let result = match token {
            "true" | "false" => Ok(Typed::truth(token == "true")),
            "(" => {
                let inner = self.expression(expected)?;
                self.expect(")").map(|()| Ok(inner))?
            }
            "-" => {
                let inner = self.nested(|parser| parser.operand(&[]))?;
                Typed::number(0).arithmetic(Operator::Subtract, inner)
            }
            "if" => {
                let condition = self.condition(|parser| parser.expression(&[]))?;
                self.expect("then")?;
                let then = self.branch(expected)?;
                self.expect("else")?;
                let otherwise = self.branch(expected)?;
                condition.choose(then, otherwise)
            }
            "min" | "max" | "abs" if self.take("(") => self.call(token)?,
            _ if is_number => match token.parse() {
                Ok(value) if value <= limits::INTEGER && self.peek(0) != "." => {
                    Ok(Typed::number(value))
                }
                _ => Err("expected a whole number, of at most 1e12 and in digits".into()),
            },
            _ if self.peek(0) == "'" => Err(format!(
                "a next value cannot be read; `{token}' = VALUE` goes after the `->`"
            )),
            _ => Ok(self.scope.find(token, expected).ok_or_else(|| {
                let error = self.error(start, format!("unknown name {}", quoted(token)));
                match expected {
                    [] => error.suggest(token, "names", &self.scope.names()),
                    _ => error.suggest(token, "values", expected),
                }
            })?),
        };
        self.check(start, result)
    }

    fn branch(&mut self, expected: &[String]) -> Result<Typed> {
        let name = self.peek(0);
        let is_whole = is_name(name) && matches!(self.peek(1), "else" | ")" | "");
        let known = self.scope.terms.get(name);
        if self.coins_values && is_whole && known.is_none_or(|known| !known.is_of_state) {
            self.at += 1;
            return Ok(Typed::name(name));
        }
        self.expression(expected)
    }

    /// The rest of `abs(a)`, `min(a, b, …)` or `max(a, b, …)`.
    fn call(&mut self, function: &str) -> Result<Checked> {
        let (start, mut result) = (self.at, self.expression(&[])?);
        if function == "abs" {
            let negated = Typed::number(0).arithmetic(Operator::Subtract, result.clone());
            let larger = negated.and_then(|negated| result.arithmetic(Operator::Max, negated));
            let size = larger.and_then(|it| it.arithmetic(Operator::Max, Typed::number(0)));
            return self.expect(")").map(|()| size);
        }
        let operator = [Operator::Max, Operator::Min][usize::from(function == "min")];
        while self.take(",") {
            let next = self.expression(&[])?;
            result = self.check(start, result.arithmetic(operator, next))?;
        }
        self.expect(")").map(|()| Ok(result))
    }

    fn condition(&mut self, part: impl FnOnce(&mut Self) -> Result<Typed>) -> Result<Typed> {
        let (start, typed) = (self.at, part(self)?);
        self.check(start, typed.condition())
    }

    fn nested(&mut self, part: impl FnOnce(&mut Self) -> Result<Typed>) -> Result<Typed> {
        if self.nesting == MOST_NESTED {
            let cause =
                format!("the expression passes the limit of {MOST_NESTED} levels of nesting");
            return Err(self.error(self.at, cause).limit());
        }
        self.nesting += 1;
        let result = part(self);
        self.nesting -= 1;
        result
    }

    /// Blames the tokens from `start` on for a fault of type or size.
    fn check(&self, start: usize, result: Checked) -> Result<Typed> {
        let typed = result.map_err(|cause| self.error(start, cause))?;
        let (size, depth) = (limits::EXPRESSION_SIZE, limits::EXPRESSION_DEPTH);
        if typed.size > size || typed.depth > depth {
            let cause = format!(
                "with definitions written out, the expression passes the limit of {size} terms, nested {depth} deep"
            );
            return Err(self.error(start, cause).limit());
        }
        Ok(typed)
    }

    fn peek(&self, ahead: usize) -> &'a str {
        self.tokens.get(self.at + ahead).map_or("", |token| token.0)
    }

    fn take(&mut self, token: &str) -> bool {
        let is_next = self.peek(0) == token;
        self.at += usize::from(is_next);
        is_next
    }

    fn expect(&mut self, token: &str) -> Result<()> {
        match self.take(token) {
            true => Ok(()),
            false => Err(self.unexpected(&shown(token))),
        }
    }

    fn unexpected(&self, wanted: &str) -> Error {
        let found = shown(self.peek(0));
        self.error(self.at, format!("expected {wanted}, found {found}"))
    }

    fn error(&self, start: usize, cause: impl Into<String>) -> Error {
        let last = self.at.saturating_sub(1).max(start);
        let span = self.tokens[start].1.start..self.tokens[last].1.end;
        self.node.error_within(span, cause)
    }
}

fn shown(token: &str) -> String {
    match token {
        "" => "the end".into(),
        _ => quoted(token),
    }
}
