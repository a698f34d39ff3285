//! From YAML to a [`Discrete`] system.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::parse::Parser;
use super::scope::Scope;
use super::tokens::{KEYWORDS, is_name, tokens};
use super::typed::Typed;
use super::{Discrete, Domain, Fairness, Finite, Output, Source, Term, Transition};
use crate::error::{Result, quoted};
use crate::limits;
use crate::read::context::Names;
use crate::yaml::{Key, Kind, Node, Table};

const BOOLEAN: &[&str] = &["bool", "boolean"];
const VALUES: &[Key] = &[Key::required(
    "values",
    Kind::List(&Kind::Text),
    "The only values that it takes: names, or whole numbers.",
)];
const VARIABLES: Kind = Kind::Named(&Kind::Either(&[
    Kind::Choice(BOOLEAN),
    Kind::List(&Kind::Text),
    Kind::Table(VALUES),
]));
const COMMANDS: Kind = Kind::Either(&[Kind::Text, Kind::List(&Kind::Text)]);
const MARKED: &[Key] = &[
    Key::optional(
        "fair",
        COMMANDS,
        "Transitions that are taken again and again from any situation that recurs and enables them.",
    ),
    Key::optional(
        "random",
        COMMANDS,
        "Transitions that are taken with positive probability whenever they are enabled.",
    ),
];

impl Discrete {
    /// The keys of a system.
    pub const KEYS: &[Key] = &[
        Key::required(
            "model",
            Kind::Choice(&["discrete"]),
            "Finite variables and guarded commands.",
        ),
        Key::required(
            "state",
            VARIABLES,
            "The state variables in order, each `bool`, [low, high] or a list of named values.",
        ),
        Key::optional("input", VARIABLES, "The controller's variables, likewise."),
        Key::optional(
            "define",
            Kind::Named(&Kind::Text),
            "Named constants and expressions.",
        ),
        Key::required(
            "transitions",
            Kind::List(&Kind::Either(&[Kind::Text, Kind::Table(MARKED)])),
            "The guarded commands, each `GUARD -> x' = VALUE, y' = VALUE`.",
        ),
        Key::optional(
            "outputs",
            Kind::Named(&Kind::Text),
            "Named functions of the state.",
        ),
    ];

    /// Reads the keys `state`, `input`, `define`, `transitions` and `outputs` of a mapping. Any
    /// others are the caller's to check. The transitions may read the `external` variables.
    pub fn read(node: &Node, external: &[Finite]) -> Result<Self> {
        let mut reader = Reader::new(node, external)?;
        let outputs = reader.outputs()?;
        for (name, _) in reader.table.entries("define")? {
            reader.resolve(name.text()?, 0)?;
        }
        Ok(Self {
            transitions: reader.transitions()?,
            state: reader.state,
            input: reader.input,
            external: external.to_vec(),
            outputs,
            scope: reader.scope,
        })
    }

    /// The outputs alone. They do not depend on the external variables, so two systems can be
    /// [read](Self::read) that each see the other's.
    pub fn read_outputs(node: &Node) -> Result<Vec<Finite>> {
        let outputs = Reader::new(node, &[])?.outputs()?;
        Ok(outputs.into_iter().map(|output| output.variable).collect())
    }

    /// Reads a mapping of further variables, such as external ones, whose ranges may use the
    /// constants of `system`.
    pub fn read_variables(system: &Node, variables: &Node) -> Result<Vec<Finite>> {
        let mut reader = Reader::new(system, &[])?;
        reader.variables(variables, "an external variable")
    }

    /// Reads a condition on the state, which may use the definitions and outputs.
    pub fn read_condition(&self, node: &Node) -> Result<Term> {
        self.read_condition_within(node, None)
    }

    /// As [`Self::read_condition`], for some bytes of the node's text.
    pub fn read_condition_within(
        &self,
        node: &Node,
        part: Option<std::ops::Range<usize>>,
    ) -> Result<Term> {
        let typed = Parser::new(node, part, &self.scope)?.whole()?;
        let typed = typed.condition().map_err(|cause| node.error(cause))?;
        Ok(of_state(typed, node)?.term)
    }

    /// Reads a state: a mapping from the variables' names to values, or a list of values.
    pub fn read_state(&self, node: &Node) -> Result<Vec<i64>> {
        let names: Vec<&str> = self.state.iter().map(|it| it.name.as_str()).collect();
        let values: Vec<&Node> = if node.is_map() {
            for (name, _) in node.entries()? {
                name.index_in(&names, "state variable")?;
            }
            let missing =
                |name| node.error(format!("the state needs a value for {}", quoted(name)));
            let value = |&name| node.get(name).ok_or_else(|| missing(name));
            names.iter().map(value).collect::<Result<_>>()?
        } else {
            let values = node.list_of(names.len(), &names.join(", "))?;
            values.iter().collect()
        };
        let read = |(node, Finite { name, domain }): (&Node, &Finite)| {
            let value = match domain {
                Domain::Boolean => node.boolean()?.into(),
                Domain::Names(names) => match node.text().map(str::parse) {
                    Ok(Ok(place)) => place,
                    _ => node.index_in(names, "value")? as i64,
                },
                _ => constant(node, &self.scope)?,
            };
            let outside = || {
                node.error(format!(
                    "`{name}` cannot be {value}: its values are {domain}"
                ))
            };
            domain.contains(value).then_some(value).ok_or_else(outside)
        };
        values.into_iter().zip(&self.state).map(read).collect()
    }
}

struct Reader<'a> {
    table: Table<'a>,
    names: Names,
    scope: Scope,
    /// The definitions and outputs that are not yet in the scope, and whether each is an output.
    pending: HashMap<&'a str, (&'a Node, bool)>,
    /// The names of all definitions.
    defined: HashSet<&'a str>,
    state: Vec<Finite>,
    input: Vec<Finite>,
}

impl<'a> Reader<'a> {
    fn new(node: &'a Node, external: &[Finite]) -> Result<Self> {
        let mut reader = Self {
            table: node.open_table("the `discrete` system", &Discrete::KEYS[1..])?,
            names: Names::default(),
            scope: Scope::default(),
            pending: HashMap::new(),
            defined: HashSet::new(),
            state: Vec::new(),
            input: Vec::new(),
        };
        let table = reader.table;
        for (key, what) in [("define", "a definition"), ("outputs", "an output")] {
            for (name, value) in table.entries(key)? {
                reader.declare(name, what)?;
                (reader.pending).insert(name.text()?, (value, key == "outputs"));
                reader
                    .defined
                    .extend(name.text().ok().filter(|_| key == "define"));
            }
        }
        reader.state = reader.variables(&table["state"], "a state variable")?;
        if reader.state.is_empty() {
            return Err(table["state"].error("`state` needs at least one variable"));
        }
        if let Some(inputs) = table.get("input") {
            reader.input = reader.variables(inputs, "an input")?;
        }
        for key in ["state", "input", "define", "outputs"] {
            for (name, _) in table.entries(key)? {
                if external.iter().any(|it| name.text() == Ok(&it.name)) {
                    let name_text = quoted(name.text()?);
                    return Err(
                        name.error(format!("{name_text} is already set by the environment"))
                    );
                }
            }
        }
        reader.scope.declare(Source::State, &reader.state);
        reader.scope.declare(Source::Input, &reader.input);
        reader.scope.declare(Source::External, external);
        Ok(reader)
    }

    fn declare(&mut self, name: &Node, what: &'static str) -> Result<String> {
        check_name(name)?;
        self.names.declare(name, what)
    }

    fn variables(&mut self, node: &Node, what: &'static str) -> Result<Vec<Finite>> {
        let entries = node.entries()?;
        within(node, entries.len(), limits::FINITE_VARIABLES, "variables")?;
        let read = |(name, values): &(Node, Node)| {
            Ok(Finite {
                name: self.declare(name, what)?,
                domain: self.domain(values)?,
            })
        };
        entries.iter().map(read).collect()
    }

    fn domain(&mut self, node: &Node) -> Result<Domain> {
        const FORMS: &str =
            "write `bool`, `[low, high]`, `[name, name, ...]` or `{values: [1, 2, 5]}`";
        let items = if node.is_map() {
            node.table("a variable", VALUES)?;
            node.entries()?[0].1.list()?
        } else if node.is_list() {
            node.list()?
        } else {
            let form = node.choice(BOOLEAN);
            return (form.map(|_| Domain::Boolean))
                .map_err(|_| node.expected("a variable's values").help(FORMS));
        };
        within(node, items.len(), limits::LISTED_VALUES, "listed values")?;
        let mut seen = HashSet::new();
        let texts = items.iter().map(|item| item.text_of("a value"));
        let texts = texts.collect::<Result<Vec<_>>>()?;
        // `[0, N]` is a range, and so is `[M, N]` if both are defined.
        let is_word = |text: &&str| tokens(text).len() == 2 && !text.starts_with(char::is_numeric);
        let are_names =
            texts.iter().all(is_word) && !texts.iter().all(|it| self.defined.contains(it));
        let domain = match items {
            [] => return Err(node.expected("at least one value")),
            _ if are_names => {
                let name = |item: &Node| match check_name(item)? {
                    name if seen.insert(name.to_owned()) => Ok(name.to_owned()),
                    name => Err(item.error(format!("{} is listed twice", quoted(name)))),
                };
                Domain::Names(items.iter().map(name).collect::<Result<_>>()?)
            }
            _ if node.is_map() => {
                let numbers = items.iter().map(|item| self.constant(item));
                let mut numbers = numbers.collect::<Result<Vec<_>>>()?;
                numbers.sort_unstable();
                numbers.dedup();
                Domain::Numbers(numbers)
            }
            [low, high] => match (self.constant(low)?, self.constant(high)?) {
                (low, high) if low <= high => Domain::Range(low, high),
                _ => return Err(node.error("the range's low end is above its high end")),
            },
            _ => return Err(node.expected("a variable's values").help(FORMS)),
        };
        let (low, high) = domain.bounds();
        let span = high.abs_diff(low) as usize + 1;
        within(
            node,
            span,
            limits::SPAN,
            "values from the least to the greatest",
        )?;
        Ok(domain)
    }

    fn constant(&mut self, node: &Node) -> Result<i64> {
        self.resolve_names_in(node, 0)?;
        constant(node, &self.scope)
    }

    fn resolve_names_in(&mut self, node: &Node, depth: usize) -> Result<()> {
        within(
            node,
            depth,
            limits::EXPRESSION_DEPTH,
            "definitions within each other",
        )?;
        let tokens = tokens(node.text_of("an expression")?);
        for (at, (name, _)) in tokens.iter().enumerate() {
            // In `ready: s = ready`, the second `ready` is a value.
            let is_compared = at > 0 && matches!(tokens[at - 1].0, "=" | "!=" | "{" | "[" | ",");
            let is_value = is_compared && self.scope.values.contains(*name);
            if !is_value {
                self.resolve(name, depth + 1)?;
            }
        }
        Ok(())
    }

    /// Puts a definition or output in the scope, after those that it uses.
    fn resolve(&mut self, name: &str, depth: usize) -> Result<()> {
        let Some((node, is_output)) = self.pending.remove(name) else {
            return Ok(());
        };
        self.resolve_names_in(node, depth)?;
        let mut parser = Parser::new(node, None, &self.scope)?;
        parser.coins_values = is_output;
        let typed = parser.whole().map_err(|error| {
            let unknown = error.cause().strip_prefix("unknown name `");
            match unknown.map(|rest| rest.trim_end_matches('`')) {
                Some(name) if self.defined.contains(name) => {
                    node.error(format!("`{name}` is defined in terms of itself"))
                }
                _ => error,
            }
        })?;
        self.scope.define(name, typed);
        Ok(())
    }

    fn outputs(&mut self) -> Result<Vec<Output>> {
        let entries = self.table.entries("outputs")?;
        let read = |(name, node): &(Node, Node)| {
            let name = name.text()?;
            self.resolve(name, 0)?;
            let Typed { term, domain, .. } = of_state(self.scope.terms[name].clone(), node)?;
            let name = name.to_owned();
            Ok(Output {
                variable: Finite { name, domain },
                value: term,
            })
        };
        entries.iter().map(read).collect()
    }

    fn transitions(&self) -> Result<Vec<Transition>> {
        let list = &self.table["transitions"];
        let mut marked = Vec::new();
        for item in list.list()? {
            if !item.is_map() {
                marked.push((item, Fairness::None));
                continue;
            }
            item.table("a transition", MARKED).map_err(|error| {
                error.help("a transition is `GUARD -> UPDATES`, or that after `fair:` or `random:`")
            })?;
            for (mark, commands) in item.entries()? {
                let fairness =
                    [Fairness::Random, Fairness::Fair][usize::from(mark.text()? == "fair")];
                marked.extend(commands.one_or_more().iter().map(|node| (node, fairness)));
            }
        }
        if marked.is_empty() {
            return Err(list.expected("at least one transition"));
        }
        within(list, marked.len(), limits::TRANSITIONS, "transitions")?;
        let (mut commands, mut size) = (Vec::new(), 0);
        for (node, _) in &marked {
            node.text_of("a transition, `GUARD -> UPDATES`")?;
            commands.push(Parser::new(node, None, &self.scope)?.command(&self.state)?);
        }
        let guards: Vec<&Typed> = commands.iter().filter_map(|it| it.0.as_ref()).collect();
        let otherwise = Term::Not(Arc::new(Term::Any(
            guards.iter().map(|it| it.term.clone()).collect(),
        )));
        let otherwise_size: usize = guards.iter().map(|guard| guard.size).sum();
        let mut transitions = Vec::new();
        for ((node, fairness), (guard, updates)) in marked.into_iter().zip(commands) {
            size += guard.as_ref().map_or(otherwise_size, |guard| guard.size);
            size += updates.iter().map(|(_, value)| value.size).sum::<usize>();
            within(
                list,
                size,
                limits::SYSTEM_SIZE,
                "terms, with definitions written out",
            )?;
            transitions.push(Transition {
                guard: guard.map_or_else(|| otherwise.clone(), |guard| guard.term),
                updates: (updates.into_iter().map(|(it, value)| (it, value.term))).collect(),
                fairness,
                text: node.to_flow(),
                line: node.line(),
            });
        }
        Ok(transitions)
    }
}

fn check_name(node: &Node) -> Result<&str> {
    match node.text_of("a name")? {
        name if is_name(name) && tokens(name)[0].0 == name => Ok(name),
        name if KEYWORDS.contains(&name.to_lowercase().as_str()) => {
            let error = node.error(format!(
                "{} is a word of the language, so it cannot be a name",
                quoted(name)
            ));
            Err(match name.to_lowercase().as_str() {
                "true" | "false" => error.help("a Boolean variable is declared as `bool`"),
                _ => error,
            })
        }
        _ => {
            Err(node.expected("a name of letters, digits and `_` that does not start with a digit"))
        }
    }
}

fn constant(node: &Node, scope: &Scope) -> Result<i64> {
    let typed = Parser::new(node, None, scope)?.whole()?;
    match (typed.term, typed.domain) {
        (Term::Constant(value), Domain::Range(..)) => Ok(value),
        _ => Err(node.expected("a whole number or a constant")),
    }
}

fn of_state(typed: Typed, node: &Node) -> Result<Typed> {
    let cause =
        "this must depend on the state alone, not on an input or on what the environment sets";
    (typed.is_of_state.then_some(typed)).ok_or_else(|| node.error(cause))
}

fn within(node: &Node, count: usize, most: usize, plural: &str) -> Result<()> {
    if count > most {
        return Err(node
            .error(format!("this passes the limit of {most} {plural}"))
            .limit());
    }
    Ok(())
}
