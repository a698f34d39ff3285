//! The tokens that both formats share. Lines are counted only when there is an error.

use super::ReadError;

/// Always stands at a token or at the end: each read skips the blanks and comments that follow it.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'t> {
    text: &'t [u8],
    position: usize,
}

impl<'t> Cursor<'t> {
    pub fn new(text: &'t [u8]) -> Self {
        let mut cursor = Self { text, position: 0 };
        cursor.advance(0);
        cursor
    }

    pub fn rest(&self) -> &'t [u8] {
        &self.text[self.position..]
    }

    #[inline]
    pub fn peek(&self) -> Option<u8> {
        self.text.get(self.position).copied()
    }

    #[inline]
    pub fn at_number(&self) -> bool {
        self.peek().is_some_and(|byte| byte.is_ascii_digit())
    }

    #[inline]
    pub fn advance(&mut self, bytes: usize) {
        self.position += bytes;
        loop {
            match self.peek() {
                Some(b' ' | b'\t' | b'\n' | b'\r') => self.position += 1,
                Some(b'/') if self.skip_comment() => {}
                _ => return,
            }
        }
    }

    /// Comments nest. One that never ends is left, to be reported as an unexpected token.
    #[cold]
    fn skip_comment(&mut self) -> bool {
        let (mut rest, mut depth) = (self.rest(), 0);
        loop {
            (rest, depth) = match rest {
                [b'/', b'*', tail @ ..] => (tail, depth + 1),
                [b'*', b'/', tail @ ..] if depth > 0 => (tail, depth - 1),
                [_, tail @ ..] if depth > 0 => (tail, depth),
                _ => return false,
            };
            if depth == 0 {
                self.position = self.text.len() - rest.len();
                return true;
            }
        }
    }

    #[inline]
    pub fn eat(&mut self, token: &str) -> bool {
        let found = self.rest().starts_with(token.as_bytes());
        if found {
            self.advance(token.len());
        }
        found
    }

    #[inline]
    pub fn expect(&mut self, token: &str) -> Result<(), ReadError> {
        if self.eat(token) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{token}`")))
        }
    }

    /// A number below 2^31. `what` names it in errors.
    #[inline(always)]
    pub fn number(&mut self, what: &str) -> Result<u32, ReadError> {
        let (mut value, mut length) = (0u64, 0);
        for byte in self.rest() {
            let digit = byte.wrapping_sub(b'0');
            if digit > 9 {
                break;
            }
            value = value * 10 + u64::from(digit);
            length += 1;
            if value > i32::MAX as u64 {
                return Err(self.expected(&format!("{what} of at most {}", i32::MAX)));
            }
        }
        if length == 0 {
            return Err(self.expected(what));
        }
        self.advance(length);
        Ok(value as u32)
    }

    /// A number below `bound`, which the header `header` has set.
    pub fn number_below(
        &mut self,
        what: &str,
        bound: usize,
        header: &str,
    ) -> Result<u32, ReadError> {
        let before = *self;
        let number = self.number(what)?;
        if number as usize >= bound {
            return Err(before.expected(&format!("{what} below {bound}, the count in `{header}`")));
        }
        Ok(number)
    }

    /// Letters, digits, `_`, `-` and `.`; possibly none.
    pub fn word(&mut self) -> &'t [u8] {
        let rest = self.rest();
        let length = rest
            .iter()
            .take_while(|byte| byte.is_ascii_alphanumeric() || b"_-.".contains(byte))
            .count();
        self.advance(length);
        &rest[..length]
    }

    /// The text between double quotes, if one stands here. Only HOA has `escapes`.
    #[inline]
    pub fn quoted(&mut self, escapes: bool) -> Result<Option<&'t [u8]>, ReadError> {
        let [b'"', rest @ ..] = self.rest() else {
            return Ok(None);
        };
        let mut length = 0;
        loop {
            match rest.get(length) {
                Some(b'"') => break,
                Some(b'\\') if escapes => length += 2,
                Some(&byte) if escapes || byte != b'\n' => length += 1,
                _ => return Err(self.error("this quotation mark is never closed")),
            }
        }
        self.advance(length + 2);
        Ok(Some(&rest[..length]))
    }

    /// The same place, but before the blanks that lead to it.
    pub fn after_last_token(mut self) -> Self {
        self.position = self.text[..self.position].trim_ascii_end().len();
        self
    }

    #[cold]
    pub fn expected(&self, what: &str) -> ReadError {
        let token: Vec<u8> = self
            .rest()
            .iter()
            .copied()
            .take_while(|byte| !byte.is_ascii_whitespace())
            .take(20)
            .collect();
        match self.rest() {
            [] => self
                .after_last_token()
                .error(format!("expected {what}, but the file ends")),
            [b'/', b'*', ..] => self.error("this comment is never closed"),
            _ => self.error(format!(
                "expected {what}, found `{}`",
                String::from_utf8_lossy(&token).escape_debug()
            )),
        }
    }

    #[cold]
    pub fn error(&self, message: impl Into<String>) -> ReadError {
        let before = &self.text[..self.position];
        ReadError {
            line: before.iter().filter(|&&byte| byte == b'\n').count() + 1,
            column: before
                .iter()
                .rev()
                .take_while(|&&byte| byte != b'\n')
                .count()
                + 1,
            message: message.into(),
            is_limit: false,
        }
    }

    #[cold]
    pub fn limit(&self, message: impl Into<String>) -> ReadError {
        ReadError {
            is_limit: true,
            ..self.error(message)
        }
    }
}
