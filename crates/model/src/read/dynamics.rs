//! `system.define` and `system.dynamics`.

use super::context::Names;
use crate::error::{Result, quoted};
use crate::expression::{self, Measured, Scope};
use crate::yaml::{Node, Table};
use crate::{Expression, Variable, limits, system};

/// The expression of each state variable. `names` holds the variables' names.
pub(super) fn dynamics(
    table: Table,
    state: &[Variable],
    input: &[Variable],
    mut names: Names,
) -> Result<Vec<Expression>> {
    let definitions = table.entries("define")?;
    if definitions.len() > limits::DEFINITIONS {
        return Err(table["define"]
            .error(format!(
                "`define` passes the limit of {} entries",
                limits::DEFINITIONS
            ))
            .limit());
    }
    for (name, _) in definitions {
        names.declare(name, "a definition")?;
    }
    for (name, _) in table
        .entries("state")?
        .iter()
        .chain(table.entries("input")?)
        .chain(definitions)
    {
        if !expression::is_identifier(name.text()?) {
            return Err(
                name.expected("a name of letters, digits and `_` that does not start with a digit")
            );
        }
    }
    let mut scope = Scope::new();
    for (variables, leaf) in [
        (state, Expression::State as fn(_) -> _),
        (input, Expression::Input),
    ] {
        let leaves = variables.iter().enumerate();
        scope.extend(
            leaves.map(|(index, variable)| (variable.name.clone(), Measured::leaf(leaf(index)))),
        );
    }
    define(definitions, &mut scope)?;
    let given = &table["dynamics"];
    for (name, _) in given.entries()? {
        name.index_in(&system::names(state), "state variable")?;
    }
    let read = |variable: &Variable| match given.get(&variable.name) {
        Some(node) => Ok(parse(node, &scope)?.expression),
        None => Err(given.error(format!(
            "`dynamics` needs an expression for {}",
            quoted(&variable.name)
        ))),
    };
    state.iter().map(read).collect()
}

/// Adds the definitions to the scope, each after those that it uses, whatever their order in the file.
fn define(definitions: &[(Node, Node)], scope: &mut Scope) -> Result<()> {
    let names: Vec<&str> = definitions
        .iter()
        .map(|(name, _)| name.text())
        .collect::<Result<_>>()?;
    let mut needs: Vec<Vec<usize>> = Vec::new();
    for (_, node) in definitions {
        let used: std::collections::HashSet<&str> =
            expression::names_in(node.text_of("an expression")?)
                .into_iter()
                .collect();
        needs.push(
            (0..names.len())
                .filter(|other| used.contains(names[*other]))
                .collect(),
        );
    }
    let mut started = vec![false; names.len()];
    let mut stack: Vec<usize> = (0..names.len()).rev().collect();
    while let Some(&index) = stack.last() {
        started[index] = true;
        match needs[index].pop() {
            Some(needed) if scope.contains_key(names[needed]) => {}
            Some(needed) if started[needed] => {
                return Err(definitions[needed].0.error(format!(
                    "{} is defined in terms of itself",
                    quoted(names[needed])
                )));
            }
            Some(needed) => stack.push(needed),
            None => {
                let defined = parse(&definitions[index].1, scope)?;
                scope.insert(names[index].to_owned(), defined);
                stack.pop();
            }
        }
    }
    Ok(())
}

fn parse(node: &Node, scope: &Scope) -> Result<Measured> {
    let text = node.text_of("an expression")?;
    expression::parse(text, scope).map_err(|fault| {
        let error = node
            .error_within(fault.span.clone(), fault.cause)
            .limit_if(fault.is_limit);
        match fault.known {
            Some(known) => error.suggest(&text[fault.span], "known names", &known),
            None => error,
        }
    })
}
