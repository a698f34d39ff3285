//! Games in files: PGSolver's format and extended HOA in, PGSolver's games and solutions out.

mod cursor;
mod hoa;
mod pgsolver;

use std::borrow::Cow;
use std::fmt::Write;
use std::ops::Range;

use crate::game::{Game, Player, Solution};
use cursor::Cursor;

/// Why a file is not a game.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{line}:{column}: {message}")]
#[non_exhaustive]
pub struct ReadError {
    /// Counted from 1.
    pub line: usize,
    /// In bytes, counted from 1.
    pub column: usize,
    /// The cause.
    pub message: String,
    /// Whether the file may be right, but its game is too large to build.
    pub is_limit: bool,
}

/// A game, and the numbers that its file gives the vertices.
#[derive(Clone, Debug)]
pub struct GameFile {
    game: Game,
    /// Each vertex's identifier, in rising order. `None` if they count from 0 with no gap.
    identifiers: Option<Vec<u32>>,
    /// What the vertices stand for that come after the file's own.
    added: Vec<hoa::Added>,
    start: Option<u32>,
    warnings: Vec<String>,
}

impl GameFile {
    /// Reads PGSolver's format or extended HOA, whichever the text starts with.
    pub fn parse(bytes: &[u8]) -> Result<Self, ReadError> {
        let text = without_byte_order_mark(bytes);
        let cursor = Cursor::new(&text);
        if [&b"\x1f\x8b"[..], b"BZh", b"\xfd7zXZ"]
            .iter()
            .any(|magic| text.starts_with(magic))
        {
            return Err(cursor.error("the file is compressed; unpack it first"));
        }
        match cursor.peek() {
            Some(b'H') => hoa::parse(cursor),
            Some(b'p' | b's' | b'0'..=b'9') => pgsolver::parse(cursor),
            _ => Err(cursor.expected("`parity N;` (PGSolver's format) or `HOA: v1`")),
        }
    }

    /// The game.
    pub fn game(&self) -> &Game {
        &self.game
    }

    /// The vertices that the file lists. An automaton's game has more, for the players' choices.
    pub fn listed_vertices(&self) -> Range<u32> {
        0..(self.game.vertex_count() - self.added.len()) as u32
    }

    /// The file's number for `vertex`.
    pub fn identifier(&self, vertex: u32) -> u32 {
        self.identifiers
            .as_ref()
            .map_or(vertex, |identifiers| identifiers[vertex as usize])
    }

    /// The start vertex, if the file names one.
    pub fn start(&self) -> Option<u32> {
        self.start
    }

    /// What is legal but may not be what the author meant.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The game in PGSolver's format. The vertices added to an automaton's states have names.
    pub fn game_text(&self) -> String {
        let mut text = self.header("parity");
        if let Some(start) = self.start {
            let _ = writeln!(text, "start {};", self.identifier(start));
        }
        for vertex in self.game.vertices() {
            let (priority, owner) = (self.game.priority(vertex), self.game.owner(vertex) as u8);
            let _ = write!(text, "{} {priority} {owner}", self.identifier(vertex));
            for (position, &to) in self.game.successors(vertex).iter().enumerate() {
                text.push(if position == 0 { ' ' } else { ',' });
                push_number(&mut text, self.identifier(to));
            }
            if let Some(added) = vertex.checked_sub(self.listed_vertices().end) {
                let _ = write!(text, " \"{}\"", self.added[added as usize]);
            }
            text.push_str(";\n");
        }
        text
    }

    /// A solution of this game in PGSolver's format.
    pub fn solution_text(&self, solution: &Solution) -> String {
        let mut text = self.header("paritysol");
        for vertex in self.game.vertices() {
            push_number(&mut text, self.identifier(vertex));
            text.push_str(if solution.winner(vertex) == Player::Even {
                " 0"
            } else {
                " 1"
            });
            if let Some(to) = solution.strategy(vertex) {
                text.push(' ');
                push_number(&mut text, self.identifier(to));
            }
            text.push_str(";\n");
        }
        text
    }

    /// PGSolver reads the number as a bound on the identifiers and Oink as a count. This is both.
    fn header(&self, keyword: &str) -> String {
        let bound = self
            .game
            .vertices()
            .last()
            .map_or(0, |last| self.identifier(last) + 1);
        format!("{keyword} {bound};\n")
    }
}

/// Several times quicker than `write!`, which would take longer than solving most games.
fn push_number(text: &mut String, mut number: u32) {
    let mut digits = [0; 10];
    let count = number.checked_ilog10().unwrap_or(0) as usize + 1;
    for digit in digits[..count].iter_mut().rev() {
        *digit = b'0' + (number % 10) as u8;
        number /= 10;
    }
    text.extend(digits[..count].iter().map(|&digit| char::from(digit)));
}

/// UTF-16, which Windows shells write, becomes UTF-8.
fn without_byte_order_mark(bytes: &[u8]) -> Cow<'_, [u8]> {
    let (rest, unit): (_, fn([u8; 2]) -> u16) = match bytes {
        [0xFF, 0xFE, rest @ ..] => (rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => (rest, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => return Cow::Borrowed(rest),
    };
    let units: Vec<u16> = rest.as_chunks().0.iter().copied().map(unit).collect();
    Cow::Owned(String::from_utf16_lossy(&units).into_bytes())
}
