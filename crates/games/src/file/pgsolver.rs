//! PGSolver's format: `parity N;`, perhaps `start V;`, then `id priority owner successors "name";`.

use super::cursor::Cursor;
use super::{GameFile, ReadError};
use crate::game::{Game, Player};
use crate::lists::Lists;

/// The vertices in the file's order, with successors as identifiers.
#[derive(Default)]
struct Rows {
    identifiers: Vec<u32>,
    priorities: Vec<u32>,
    owners: Vec<Player>,
    successors: Lists<u32>,
}

impl Rows {
    fn read_one(&mut self, cursor: &mut Cursor, bound: Option<u32>) -> Result<(), ReadError> {
        let row = *cursor;
        let identifier = cursor.number("a vertex's number")?;
        if let Some(bound) = bound.filter(|&bound| identifier > bound) {
            return Err(row.error(format!(
                "vertex {identifier} is beyond the header's `parity {bound};`"
            )));
        }
        self.identifiers.push(identifier);
        self.priorities.push(cursor.number("a priority")?);
        let owner = *cursor;
        self.owners.push(match cursor.number("an owner, 0 or 1") {
            Ok(0) => Player::Even,
            Ok(1) => Player::Odd,
            _ => return Err(owner.expected("an owner, 0 or 1")),
        });
        let mut more = cursor.at_number();
        while more {
            self.successors.push_item(cursor.number("a successor")?);
            more = cursor.eat(",");
        }
        self.successors.end_list();
        cursor.quoted(false)?;
        if !cursor.eat(";") {
            let place = cursor.after_last_token().error("");
            return Err(ReadError {
                message: cursor.expected("`,` or `;`").message,
                ..place
            });
        }
        Ok(())
    }
}

pub(super) fn parse(mut cursor: Cursor) -> Result<GameFile, ReadError> {
    let bound = declaration(&mut cursor, "parity", "the number of vertices")?;
    let start_line = cursor;
    let start = declaration(&mut cursor, "start", "a vertex's number")?;
    let body = cursor;
    let mut rows = Rows::default();
    while rows.owners.is_empty() || cursor.peek().is_some() {
        rows.read_one(&mut cursor, bound)?;
    }
    // Reading again to find a row is cheaper than remembering where each one is.
    let error_in = |row: u32, message: String| {
        let (mut cursor, mut skipped) = (body, Rows::default());
        (0..row).for_each(|_| _ = skipped.read_one(&mut cursor, None));
        cursor.error(message)
    };
    let undefined =
        |row: u32, to: u32| error_in(row, format!("successor {to} is not a vertex of the game"));

    let count = rows.owners.len() as u32;
    let (game, identifiers) = if rows.identifiers.iter().copied().eq(0..count) {
        if let Some((row, &to)) = rows.successors.pairs().find(|&(_, &to)| to >= count) {
            return Err(undefined(row, to));
        }
        (
            Game::new(rows.owners, rows.priorities, rows.successors),
            None,
        )
    } else {
        let mut order: Vec<u32> = (0..count).collect();
        order.sort_by_key(|&row| rows.identifiers[row as usize]);
        let sorted: Vec<u32> = order
            .iter()
            .map(|&row| rows.identifiers[row as usize])
            .collect();
        if let Some(first) = sorted.windows(2).position(|pair| pair[0] == pair[1]) {
            return Err(error_in(
                order[first + 1],
                format!("vertex {} is defined twice", sorted[first]),
            ));
        }
        let mut successors = Lists::default();
        for &row in &order {
            for &to in &rows.successors[row] {
                successors.push_item(vertex_called(&sorted, to).ok_or_else(|| undefined(row, to))?);
            }
            successors.end_list();
        }
        let owners = order.iter().map(|&row| rows.owners[row as usize]).collect();
        let priorities = order
            .iter()
            .map(|&row| rows.priorities[row as usize])
            .collect();
        (Game::new(owners, priorities, successors), Some(sorted))
    };

    let find = |start: u32| match &identifiers {
        Some(sorted) => vertex_called(sorted, start),
        None => (start < count).then_some(start),
    };
    let start = start.map(|start| {
        find(start).ok_or_else(|| {
            start_line.error(format!("the start, {start}, is not a vertex of the game"))
        })
    });
    let mut file = GameFile {
        start: start.transpose()?,
        game,
        identifiers,
        added: Vec::new(),
        warnings: Vec::new(),
    };
    if let Some(bound) = bound.filter(|&bound| file.identifier(count - 1) + 1 < bound) {
        let last = file.identifier(count - 1);
        file.warnings.push(format!("the header says `parity {bound};` but the last vertex is {last}; is the file cut short?"));
    }
    if let Some(stuck) = file
        .game
        .vertices()
        .find(|&v| file.game.successors(v).is_empty())
    {
        let stuck = file.identifier(stuck);
        file.warnings.push(format!(
            "vertex {stuck} has no successor; a player who cannot move loses"
        ));
    }
    Ok(file)
}

fn declaration(cursor: &mut Cursor, keyword: &str, what: &str) -> Result<Option<u32>, ReadError> {
    if !cursor.eat(keyword) {
        return Ok(None);
    }
    let number = cursor.number(what)?;
    cursor.expect(";")?;
    Ok(Some(number))
}

/// Most files that list their vertices out of order still leave no gap.
fn vertex_called(sorted: &[u32], identifier: u32) -> Option<u32> {
    if sorted.get(identifier as usize) == Some(&identifier) {
        return Some(identifier);
    }
    sorted
        .binary_search(&identifier)
        .ok()
        .map(|vertex| vertex as u32)
}
