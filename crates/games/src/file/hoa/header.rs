//! The header of an extended HOA file.

use super::acceptance::Acceptance;
use super::labels::Labels;
use crate::file::ReadError;
use crate::file::cursor::Cursor;
use crate::game::Player;

const MOST_PROPOSITIONS: usize = 10_000;

pub(super) struct Header<'t> {
    pub state_count: Option<u32>,
    /// The initial state, and where the file names it.
    pub start: Option<(u32, Cursor<'t>)>,
    pub propositions: Vec<String>,
    /// For each proposition, whether Even sets it. `None` if the file does not say.
    pub controllable: Option<Vec<bool>>,
    /// Given for an arena that Spot has already split into turns.
    pub owners: Option<(Vec<Player>, Cursor<'t>)>,
    pub acceptance: Acceptance,
    pub labels: Labels<'t>,
}

/// A header item's name, where it starts, and where its value starts.
struct Item<'t> {
    name: &'t [u8],
    start: Cursor<'t>,
    value: Cursor<'t>,
}

impl<'t> Item<'t> {
    /// Reads the whole value with `read`.
    fn read<T>(
        &self,
        read: impl FnOnce(&mut Cursor<'t>) -> Result<T, ReadError>,
    ) -> Result<T, ReadError> {
        let mut cursor = self.value;
        let value = read(&mut cursor)?;
        if !at_item_end(cursor) {
            return Err(cursor.expected("the next header item or `--BODY--`"));
        }
        Ok(value)
    }
}

fn at_item_end(mut cursor: Cursor) -> bool {
    cursor.eat("--BODY--") || !cursor.word().is_empty() && cursor.eat(":")
}

/// Items may come in any order but depend on each other, so they are listed before they are read.
fn list_items<'t>(cursor: &mut Cursor<'t>) -> Result<Vec<Item<'t>>, ReadError> {
    let mut items = Vec::new();
    while !cursor.eat("--BODY--") {
        let start = *cursor;
        let name = cursor.word();
        cursor.expect(":")?;
        if name == b"State" {
            return Err(start.expected("`--BODY--`"));
        }
        items.push(Item {
            name,
            start,
            value: *cursor,
        });
        while !at_item_end(*cursor) {
            if cursor.quoted(true)?.is_none() && cursor.word().is_empty() {
                if !cursor.peek().is_some_and(|byte| b"()!&|@".contains(&byte)) {
                    return Err(cursor.expected("a header item or `--BODY--`"));
                }
                cursor.advance(1);
            }
        }
    }
    Ok(items)
}

impl<'t> Header<'t> {
    /// Reads up to and including `--BODY--`.
    pub fn read(cursor: &mut Cursor<'t>) -> Result<Self, ReadError> {
        const KNOWN: [&[u8]; 5] = [b"States", b"Start", b"AP", b"Alias", b"Acceptance"];
        let first = *cursor;
        cursor.expect("HOA:")?;
        if !cursor.eat("v1") {
            return Err(cursor.expected("the version `v1`"));
        }
        if cursor.peek() == Some(b'.') {
            cursor.word();
        }
        let items = list_items(cursor)?;
        // By the format's rule, an item with a capital changes the meaning and must not be skipped.
        let is_vital = |item: &&Item| item.name.first().is_some_and(u8::is_ascii_uppercase);
        if let Some(item) = items
            .iter()
            .filter(is_vital)
            .find(|item| !KNOWN.contains(&item.name))
        {
            return Err(item.start.expected("a known header item"));
        }
        let named = |name: &'static str| {
            items
                .iter()
                .filter(move |item| item.name == name.as_bytes())
        };
        let single = |name: &'static str| match named(name).nth(1) {
            Some(second) => Err(second
                .start
                .error(format!("a game can have only one `{name}:`"))),
            None => Ok(named(name).next()),
        };

        let propositions = single("AP")?
            .map(|item| item.read(read_propositions))
            .transpose()?
            .unwrap_or_default();
        let mut labels = Labels::new(propositions.len() as u16);
        for item in named("Alias") {
            item.read(|cursor| labels.read_alias(cursor))?;
        }
        let acceptance =
            single("Acceptance")?.ok_or_else(|| first.error("the header has no `Acceptance:`"))?;
        let read_start = |item: &Item<'t>| item.read(read_state).map(|state| (state, item.value));
        let read_controllable = |item: &Item<'t>| {
            let listed = item.read(|cursor| {
                numbers(cursor, "a proposition's number", propositions.len(), "AP:")
            })?;
            Ok((0..propositions.len() as u32)
                .map(|proposition| listed.contains(&proposition))
                .collect())
        };
        let read_owners = |item: &Item<'t>| {
            let players =
                item.read(|cursor| numbers(cursor, "a player", 2, "spot-state-player:"))?;
            Ok((
                players
                    .iter()
                    .map(|&player| {
                        if player == 1 {
                            Player::Even
                        } else {
                            Player::Odd
                        }
                    })
                    .collect(),
                item.start,
            ))
        };
        Ok(Self {
            state_count: single("States")?
                .map(|item| item.read(|cursor| cursor.number("the number of states")))
                .transpose()?,
            start: single("Start")?.map(read_start).transpose()?,
            controllable: single("controllable-AP")?
                .map(read_controllable)
                .transpose()?,
            owners: single("spot-state-player")?
                .or(single("spot.state-player")?)
                .map(read_owners)
                .transpose()?,
            acceptance: acceptance.read(Acceptance::read)?,
            propositions,
            labels,
        })
    }
}

/// One state, where the format would allow a conjunction of them.
pub(super) fn read_state(cursor: &mut Cursor) -> Result<u32, ReadError> {
    let state = cursor.number("a state's number")?;
    if cursor.peek() == Some(b'&') {
        return Err(cursor.error("an alternating automaton is not a game; convert it first"));
    }
    Ok(state)
}

fn read_propositions(cursor: &mut Cursor) -> Result<Vec<String>, ReadError> {
    let start = *cursor;
    let count = cursor.number("the number of propositions")? as usize;
    let mut names = Vec::new();
    while let Some(name) = cursor.quoted(true)? {
        names.push(String::from_utf8_lossy(name).into_owned());
    }
    if names.len() != count {
        return Err(start.error(format!(
            "`AP:` announces {count} propositions but names {}",
            names.len()
        )));
    }
    if count > MOST_PROPOSITIONS {
        return Err(start.limit(format!(
            "at most {MOST_PROPOSITIONS} propositions are supported"
        )));
    }
    Ok(names)
}

fn numbers(
    cursor: &mut Cursor,
    what: &str,
    bound: usize,
    header: &str,
) -> Result<Vec<u32>, ReadError> {
    let mut numbers = Vec::new();
    while cursor.at_number() {
        numbers.push(cursor.number_below(what, bound, header)?);
    }
    Ok(numbers)
}
