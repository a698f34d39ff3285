//! A discrete mission: its system, and the conditions on its state that serve as regions.

use std::sync::Arc;

use super::context::Names;
use crate::discrete::tokens::is_in_word;
use crate::discrete::{Discrete, Domain, Finite, Term};
use crate::error::Result;
use crate::yaml::{Node, Table};
use crate::{ContextNames, DiscreteSystem, Interval, Region, Shape, System, Variable};

/// The system of `mission`. Its external variables are the modes and then the flags.
pub(super) fn system(mission: Table) -> Result<System> {
    if let Some(world) = mission.get("world") {
        return Err(world
            .error("a `discrete` model has no `world`")
            .help("name the bad states under `regions`, and guarantee `G !NAME`"));
    }
    let mut external = Vec::new();
    let lists = ["modes", "flags"].map(|key| mission.get("context")?.get(key));
    for list in lists.into_iter().flatten() {
        for name in list.list()? {
            external.push(Finite {
                name: name.text_of("a name")?.to_owned(),
                domain: Domain::Boolean,
            });
        }
    }
    let model = Discrete::read(&mission["system"], &external)?;
    Ok(System::Discrete(Arc::new(DiscreteSystem {
        state: model.state.iter().map(as_numbers).collect(),
        input: model.input.iter().map(as_numbers).collect(),
        model,
    })))
}

fn as_numbers(Finite { name, domain }: &Finite) -> Variable {
    let (low, high) = domain.bounds();
    Variable {
        name: name.clone(),
        range: Interval {
            low: low as f64,
            high: high as f64,
        },
        values: match domain {
            Domain::Numbers(numbers) => Some(numbers.iter().map(|&it| it as f64).collect()),
            _ => None,
        },
        periodic: false,
    }
}

/// Those under `regions`, and then the system's Boolean outputs.
pub(super) fn regions(mission: Table, model: &Discrete, names: &mut Names) -> Result<Vec<Region>> {
    let mut regions = Vec::new();
    for (name, node) in mission.entries("regions")? {
        node.text_of("a condition on the state, such as `x > 2`")?;
        let name = names.declare(name, "a region")?;
        regions.push(region(model, name, model.read_condition(node)?));
    }
    let declared = mission["system"].get("outputs").map(Node::entries);
    for ((name, _), output) in (declared.transpose()?.into_iter().flatten()).zip(&model.outputs) {
        if output.variable.domain == Domain::Boolean {
            let name = names.declare(name, "an output of the system")?;
            regions.push(region(model, name, output.value.clone()));
        }
    }
    Ok(regions)
}

/// Adds a region for each atom of the rules that is itself a condition: a Boolean variable or
/// definition, or an expression in double quotes. Other faults are left to the rules' reader.
pub(super) fn add_atoms(
    mission: Table,
    model: &Discrete,
    context: &ContextNames,
    regions: &mut Vec<Region>,
    names: &mut Names,
) -> Result<()> {
    let mut texts = Vec::new();
    for rule in mission
        .list("assume")?
        .iter()
        .chain(mission.list("guarantee")?)
    {
        match rule.entries() {
            Ok(pattern) => texts.extend(pattern.iter().flat_map(|(_, it)| it.one_or_more())),
            Err(_) => texts.push(rule),
        }
    }
    for node in texts {
        let text = node.text().unwrap_or_default();
        let declared = [&context.modes, &context.flags, &context.outputs];
        let declared = (declared.into_iter().flatten()).chain(regions.iter().map(|it| &it.name));
        let known: Vec<&str> = declared.chain(model.names()).map(String::as_str).collect();
        let atoms = match proviso_logic::parse_with_names(text, &known) {
            Ok(parsed) => parsed.atoms,
            Err(error) if text.contains('=') && !names.contains(text) && !error.is_limit => {
                let help = "put a comparison in double quotes, as in `G F \"x = 3\"`, or name it under `regions`";
                return Err(node.error_within(error.span, error.message).help(help));
            }
            Err(_) => continue,
        };
        for atom in atoms {
            let is_condition =
                model.names().any(|name| *name == atom.name) || !atom.name.chars().all(is_in_word);
            if is_condition && !names.contains(&atom.name) {
                let start = atom.span.start + usize::from(text[atom.span.clone()].starts_with('"'));
                let part = start..atom.span.end - (start - atom.span.start);
                let condition = model.read_condition_within(node, Some(part))?;
                let name = names.declare_as(&atom.name, node, "a condition in a rule")?;
                regions.push(region(model, name, condition));
            }
        }
    }
    Ok(())
}

fn region(model: &Discrete, name: String, condition: Term) -> Region {
    let bounds = model.state.iter().map(|it| it.domain.bounds());
    let (min, max) = (bounds.map(|(low, high)| (low as f64 - 0.5, high as f64 + 0.5))).unzip();
    Region {
        name,
        shape: Shape::Box { min, max },
        solid: false,
        condition: Some(condition),
    }
}
