//! The file of `proviso negotiate`: two finite systems that hear each other's outputs.

use std::fmt::Display;
use std::path::Path;

use proviso_logic::Formula;

use crate::discrete::tokens::is_in_word;
use crate::discrete::{Discrete, Fairness, Finite, Term};
use crate::error::{Error, Result, quoted};
use crate::files;
use crate::read::{check_version, fleet::is_fleet};
use crate::yaml::{self, Key, Kind, Node};

/// A system reads the other's output `x` as `other_x`.
const PREFIX: &str = "other_";

pub(crate) const NEGOTIATION: &[Key] = &[
    Key::required("format", Kind::Count, "The version of the file format: 1."),
    Key::required(
        "systems",
        Kind::Named(&Kind::Table(PARTY)),
        "The two systems, by name.",
    ),
];

const STATE: Kind = Kind::Named(&Kind::Text);
const PARTY: &[Key] = &[
    Key {
        is_required: false,
        ..Discrete::KEYS[0]
    },
    Discrete::KEYS[1],
    Discrete::KEYS[2],
    Discrete::KEYS[3],
    Discrete::KEYS[4],
    Discrete::KEYS[5],
    Key::required(
        "start",
        Kind::Either(&[STATE, Kind::List(&STATE)]),
        "A value for each state variable, or a list of such states.",
    ),
    Key::optional(
        "guarantee",
        Kind::List(&Kind::Text),
        "What the system must achieve, as LTL rules on its own state.",
    ),
];

/// A checked negotiation file.
pub struct Negotiation {
    /// The systems, in file order.
    pub parties: [Party; 2],
    /// What is allowed but probably not meant.
    pub warnings: Vec<String>,
}

/// One of the two systems, with its rules.
pub struct Party {
    /// Letters, digits, `_` and `-`.
    pub name: String,
    /// Its external variables are the other's outputs, in order.
    pub system: Discrete,
    /// The states in which it may start; at least one.
    pub start: Vec<Vec<i64>>,
    /// All its rules.
    pub guarantee: Formula,
    /// The condition on the state that each atom of the rules stands for.
    pub conditions: Vec<(String, Term)>,
    name_node: Node,
    rules_node: Node,
}

impl Negotiation {
    /// Reads and checks a file.
    pub fn load(path: &Path) -> Result<Self> {
        let path = files::expand_home(path);
        Self::parse(&path.display().to_string(), &files::read_text(&path)?)
    }

    /// Reads the text of a file that errors call `name`.
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        let root = yaml::parse(name, &files::normalize(text))?;
        if root
            .get("system")
            .is_some_and(|it| it.get("model").is_some())
        {
            let error = root.error("this is a mission, not two systems that negotiate");
            return Err(error.help("`proviso synth` finds its controller"));
        }
        if is_fleet(&root) {
            let error = root.error("this is a fleet, not two finite systems");
            return Err(error.help("`proviso synth` negotiates its robots' turns"));
        }
        check_version(&root)?;
        let table = root.table("a negotiation", NEGOTIATION)?;
        let systems = &table["systems"];
        let [first, second] = systems.entries()? else {
            let count = systems.entries()?.len();
            return Err(systems.error(format!("two systems negotiate, and this lists {count}")));
        };
        for (name, node) in [first, second] {
            check_name(name)?;
            node.table(&format!("the system {}", quoted(name.text()?)), PARTY)?;
        }
        // Each name begins some file names, and a disk may ignore case.
        if first.0.text()?.to_lowercase() == second.0.text()?.to_lowercase() {
            return Err((second.0).error("the two names must differ in more than case"));
        }
        let parties = [
            Party::read(first, &second.1)?,
            Party::read(second, &first.1)?,
        ];
        let idle = (parties.iter()).filter(|party| party.guarantee == Formula::Constant(true));
        let warn = |party: &Party| {
            format!(
                "`{}` has no `guarantee`, so it only has to keep moving",
                party.name
            )
        };
        let warnings = idle.map(warn).collect();
        Ok(Self { parties, warnings })
    }
}

impl Party {
    fn read((name, node): &(Node, Node), other: &Node) -> Result<Self> {
        let table = node.open_table("a system", PARTY)?;
        table.read("model", |model| model.choice(&["discrete"]))?;
        let heard = |output: Finite| Finite {
            name: format!("{PREFIX}{}", output.name),
            ..output
        };
        let external = Discrete::read_outputs(other)?.into_iter().map(heard);
        let system = Discrete::read(node, &external.collect::<Vec<_>>())?;
        if (system.transitions.iter()).any(|it| it.fairness != Fairness::None) {
            let mut items = table["transitions"].list()?.iter();
            let marked = items.find(|item| item.is_map()).unwrap_or(node);
            let error =
                marked.error("a negotiation cannot count on `fair` or `random` transitions");
            return Err(error.help("without the mark, the worst choice is assumed"));
        }
        let start = match table["start"].one_or_more() {
            states if states.first().is_some_and(|it| it.is_map() || it.is_list()) => states,
            _ => std::slice::from_ref(&table["start"]),
        };
        let start = start.iter().map(|state| system.read_state(state));
        let start = start.collect::<Result<_>>()?;
        let (mut rules, mut conditions) = (Vec::new(), Vec::new());
        for rule in table.list("guarantee")? {
            rules.push(read_rule(rule, &system, &mut conditions)?);
        }
        Ok(Self {
            name: name.text()?.to_owned(),
            system,
            start,
            guarantee: Formula::and(rules),
            conditions,
            name_node: name.clone(),
            rules_node: table.get("guarantee").unwrap_or(name).clone(),
        })
    }

    /// An error that points at the system's name.
    pub fn error(&self, cause: impl Display) -> Error {
        self.name_node.error(cause.to_string())
    }

    /// An error that points at its rules.
    pub fn rules_error(&self, cause: impl Display) -> Error {
        self.rules_node.error(cause.to_string())
    }
}

fn check_name(node: &Node) -> Result<()> {
    let name = node.text_of("a name")?;
    let is_allowed = |c: char| is_in_word(c) || c == '-';
    if (1..=100).contains(&name.len()) && name.chars().all(is_allowed) {
        return Ok(());
    }
    Err(node.expected("a name of up to 100 letters, digits, `_` and `-`"))
}

/// An LTL rule over the system's Boolean names. Adds the meaning of each new one to `conditions`.
fn read_rule(
    node: &Node,
    system: &Discrete,
    conditions: &mut Vec<(String, Term)>,
) -> Result<Formula> {
    let names: Vec<&str> = system.names().map(String::as_str).collect();
    let parsed = crate::read::rule::parse(node, &names)?;
    for atom in parsed.atoms {
        if conditions.iter().all(|(name, _)| *name != atom.name) {
            let term = system.read_condition_within(node, Some(atom.span))?;
            conditions.push((atom.name, term));
        }
    }
    Ok(parsed.formula)
}
