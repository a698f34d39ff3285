//! Extended HOA: a deterministic parity automaton whose `controllable-AP` are Even's outputs.

mod acceptance;
mod expression;
mod header;
mod labels;
mod turns;

use super::cursor::Cursor;
use super::{GameFile, ReadError};
use header::{Header, read_state};
pub(super) use turns::Added;

struct State<'t> {
    number: u32,
    place: Cursor<'t>,
    priority: u32,
    edges: Vec<Edge>,
}

struct Edge {
    label: u32,
    to: u32,
    priority: u32,
}

pub(super) fn parse(mut cursor: Cursor) -> Result<GameFile, ReadError> {
    let mut header = Header::read(&mut cursor)?;
    let mut states = Vec::new();
    while states.is_empty() || !cursor.rest().starts_with(b"--END--") {
        states.push(read_state_and_edges(&mut cursor, &mut header)?);
    }
    let end = cursor;
    cursor.expect("--END--")?;
    if cursor.peek().is_some() {
        return Err(cursor.expected("nothing after `--END--`"));
    }
    states.sort_by_key(|state| state.number);
    check_numbers(&header, &states, end)?;

    let mut warnings = Vec::new();
    if header.controllable.is_none() && header.owners.is_none() && !header.propositions.is_empty() {
        warnings
            .push("the header has no `controllable-AP:`, so Odd sets every proposition".to_owned());
    }
    let (game, added) = turns::split(&header, &states)?;
    Ok(GameFile {
        game,
        identifiers: None,
        added,
        start: header.start.map(|(state, _)| state),
        warnings,
    })
}

fn read_state_and_edges<'t>(
    cursor: &mut Cursor<'t>,
    header: &mut Header<'t>,
) -> Result<State<'t>, ReadError> {
    let place = *cursor;
    if !cursor.eat("State:") {
        return Err(cursor.expected("an edge, `State:` or `--END--`"));
    }
    let state_label = header.labels.read(cursor)?;
    let bound = header.state_count.unwrap_or(u32::MAX) as usize;
    let number = cursor.number_below("a state's number", bound, "States:")?;
    cursor.quoted(true)?;
    let priority = header.acceptance.read_marks(cursor)?;
    let mut edges = Vec::new();
    let letters = 1usize.checked_shl(header.propositions.len() as u32);
    let mut implicit = 0;
    while cursor.at_number() || cursor.peek() == Some(b'[') {
        let start = *cursor;
        let label = match (header.labels.read(cursor)?, state_label) {
            (Some(_), Some(_)) => {
                return Err(start.error("a state and its edge cannot both have a label"));
            }
            (Some(label), None) | (None, Some(label)) => label,
            (None, None) if letters.is_none() => return Err(start.expected("a label")),
            (None, None) => {
                implicit += 1;
                header.labels.implicit(implicit - 1)
            }
        };
        let target = *cursor;
        let to = read_state(cursor)?;
        if to as usize >= bound {
            return Err(target.error(format!(
                "state {to} is beyond the header's `States: {bound}`"
            )));
        }
        edges.push(Edge {
            label,
            to,
            priority: header.acceptance.read_marks(cursor)?,
        });
    }
    if implicit > 0 && (implicit != edges.len() || Some(implicit) != letters) {
        let count = header.propositions.len();
        return Err(place.error(format!(
            "state {number} needs a label on every edge, or 2^{count} edges with none"
        )));
    }
    Ok(State {
        number,
        place,
        priority,
        edges,
    })
}

/// The states must count from 0 with no gap, and be all that the file mentions.
fn check_numbers(header: &Header, states: &[State], end: Cursor) -> Result<(), ReadError> {
    let count = states.len() as u32;
    let missing = |at: Cursor, state: u32| Err(at.error(format!("state {state} is never defined")));
    for (expected, state) in (0..).zip(states) {
        if state.number < expected {
            return Err(state
                .place
                .error(format!("state {} is defined twice", state.number)));
        }
        if state.number > expected {
            return missing(end, expected);
        }
    }
    for state in states {
        if let Some(edge) = state.edges.iter().find(|edge| edge.to >= count) {
            return missing(state.place, edge.to);
        }
    }
    match (header.state_count, header.start, &header.owners) {
        (Some(announced), ..) if announced > count => missing(end, count),
        (_, Some((start, place)), _) if start >= count => missing(place, start),
        (.., Some((owners, place))) if owners.len() != states.len() => Err(place.error(format!(
            "this names {} players for {count} states",
            owners.len()
        ))),
        _ => Ok(()),
    }
}
