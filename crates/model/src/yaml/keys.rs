//! The keys that a mapping may have. The readers and the JSON Schema use the same tables.

use super::{DECIMAL_POINT, Node};
use crate::error::{Error, Result, quoted};

/// One key of a mapping.
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub struct Key {
    pub name: &'static str,
    pub kind: Kind,
    pub description: &'static str,
    pub is_required: bool,
}

/// The form of a value, as the schema states it.
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub enum Kind {
    Number,
    Positive,
    NonNegative,
    Count,
    Boolean,
    Text,
    /// One of these words.
    Choice(&'static [&'static str]),
    List(&'static Kind),
    /// A list of two numbers.
    Pair,
    /// A mapping from the user's names.
    Named(&'static Kind),
    Table(&'static [Key]),
    Either(&'static [Kind]),
    /// A shape. It has its own variant because unions nest.
    Shape,
}

impl Key {
    /// A key that must be there.
    pub const fn required(name: &'static str, kind: Kind, description: &'static str) -> Self {
        Self {
            name,
            kind,
            description,
            is_required: true,
        }
    }

    /// A key that may be left out.
    pub const fn optional(name: &'static str, kind: Kind, description: &'static str) -> Self {
        Self {
            name,
            kind,
            description,
            is_required: false,
        }
    }
}

/// A mapping that has all its required keys and no unknown one. Indexing gives a required key's value.
#[derive(Clone, Copy)]
pub struct Table<'a> {
    /// The mapping.
    pub node: &'a Node,
    keys: &'static [Key],
}

impl Node {
    /// Checks this mapping's keys. `owner` names it in errors.
    pub fn table(&self, owner: &str, keys: &'static [Key]) -> Result<Table<'_>> {
        if let Some(unknown) = self.unknown_keys(keys)?.first() {
            let name = unknown.text()?;
            let error = unknown.error(format!("unknown key {} in {owner}", quoted(name)));
            return Err(if name.bytes().all(|byte| byte.is_ascii_digit()) {
                error.help(DECIMAL_POINT)
            } else if name.contains(':') {
                error.help("put a space after the colon")
            } else {
                error.suggest(
                    name,
                    "keys",
                    &keys.iter().map(|key| key.name).collect::<Vec<_>>(),
                )
            });
        }
        self.open_table(owner, keys)
    }

    /// As [`Self::table`], but other keys may be there too.
    pub fn open_table(&self, owner: &str, keys: &'static [Key]) -> Result<Table<'_>> {
        self.entries()?;
        match keys
            .iter()
            .find(|key| key.is_required && self.get(key.name).is_none())
        {
            Some(key) => Err(self.misspelt(key.name, owner).unwrap_or_else(|| {
                self.error(format!("{owner} needs the key `{}`", key.name))
                    .help(format!("{}: {}", key.name, key.description))
            })),
            None => Ok(Table { node: self, keys }),
        }
    }

    /// An error at the key that was meant to be the `missing` one, if only its case is wrong.
    pub(crate) fn misspelt(&self, missing: &str, owner: &str) -> Option<Error> {
        self.entries().ok()?.iter().find_map(|(key, _)| {
            let name = key
                .text()
                .ok()
                .filter(|it| it.eq_ignore_ascii_case(missing))?;
            let error = key.error(format!("{owner} needs the key `{missing}`"));
            Some(error.suggest(name, "keys", &[missing]))
        })
    }

    /// This mapping's keys that are not among `keys`.
    pub fn unknown_keys(&self, keys: &[Key]) -> Result<Vec<&Node>> {
        let is_unknown = |name: &&Node| {
            !keys
                .iter()
                .any(|key| name.text().is_ok_and(|name| name == key.name))
        };
        Ok(self
            .entries()?
            .iter()
            .map(|(name, _)| name)
            .filter(is_unknown)
            .collect())
    }
}

impl<'a> Table<'a> {
    /// An optional key's value.
    pub fn get(&self, key: &str) -> Option<&'a Node> {
        debug_assert!(
            self.keys.iter().any(|known| known.name == key),
            "`{key}` is not in the table"
        );
        self.node.get(key)
    }

    /// Reads an optional key's value.
    pub fn read<T>(
        &self,
        key: &str,
        read: impl FnOnce(&'a Node) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    /// An optional list's items.
    pub fn list(&self, key: &str) -> Result<&'a [Node]> {
        Ok(self.read(key, Node::list)?.unwrap_or_default())
    }

    /// An optional mapping's entries.
    pub fn entries(&self, key: &str) -> Result<&'a [(Node, Node)]> {
        Ok(self.read(key, Node::entries)?.unwrap_or_default())
    }
}

impl std::ops::Index<&str> for Table<'_> {
    type Output = Node;

    fn index(&self, key: &str) -> &Node {
        self.get(key).expect("required keys were checked")
    }
}
