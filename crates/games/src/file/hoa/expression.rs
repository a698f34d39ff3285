//! Boolean expressions, read without recursion: a parity condition nests as deep as it has colours.

use crate::file::ReadError;
use crate::file::cursor::Cursor;

/// What an expression is evaluated in. An operation gives `None` for what it cannot express.
pub(super) trait Algebra {
    type Value;
    /// The error when an operation gives `None`.
    fn refusal(&self, at: &Cursor) -> ReadError;
    fn constant(&self, value: bool) -> Self::Value;
    fn atom(&self, cursor: &mut Cursor) -> Result<Self::Value, ReadError>;
    fn not(&self, value: Self::Value) -> Option<Self::Value>;
    fn and(&self, left: Self::Value, right: Self::Value) -> Option<Self::Value>;
    fn or(&self, left: Self::Value, right: Self::Value) -> Option<Self::Value>;
}

/// What waits for the operand being read.
enum Pending<V> {
    Bracket,
    Not,
    And(V),
    Or(V),
}

pub(super) fn evaluate<A: Algebra>(
    algebra: &A,
    cursor: &mut Cursor,
) -> Result<A::Value, ReadError> {
    let start = *cursor;
    let mut pending = Vec::new();
    loop {
        let mut value = match cursor.peek() {
            Some(opening @ (b'(' | b'!')) => {
                cursor.advance(1);
                pending.push(if opening == b'(' {
                    Pending::Bracket
                } else {
                    Pending::Not
                });
                continue;
            }
            Some(constant @ (b't' | b'f')) => {
                cursor.advance(1);
                algebra.constant(constant == b't')
            }
            _ => algebra.atom(cursor)?,
        };
        // Apply all that binds at least as tightly as what follows.
        let next = loop {
            let follows = cursor.peek();
            let applied = match pending.pop() {
                Some(Pending::Not) => algebra.not(value),
                Some(Pending::And(left)) => algebra.and(left, value),
                Some(Pending::Or(left)) if follows != Some(b'&') => algebra.or(left, value),
                waiting if matches!(follows, Some(b'&' | b'|')) => {
                    pending.extend(waiting);
                    break if follows == Some(b'&') {
                        Pending::And(value)
                    } else {
                        Pending::Or(value)
                    };
                }
                Some(_) => cursor.expect(")").map(|()| Some(value))?,
                None => return Ok(value),
            };
            value = applied.ok_or_else(|| algebra.refusal(&start))?;
        };
        cursor.advance(1);
        pending.push(next);
    }
}
