//! `assume` and `guarantee`.

use proviso_logic::{Formula, Parsed};

use super::pattern;
use crate::error::{Result, quoted};
use crate::yaml::{Node, Table};
use crate::{Mission, Rule, limits};

pub(super) fn add_rules(table: Table, mission: &mut Mission) -> Result<()> {
    let names = mission.proposition_names();
    let (mut assume, mut guarantee, mut warnings) = (Vec::new(), Vec::new(), Vec::new());
    for node in table.list("assume")? {
        if node.is_map() {
            return Err(node
                .expected("an LTL rule")
                .help("patterns go under `guarantee`"));
        }
        assume.push(ltl_rule(node, &names)?);
    }
    for node in table.list("guarantee")? {
        if !node.is_map() {
            guarantee.push(ltl_rule(node, &names)?);
            continue;
        }
        let expansion = pattern::expand(node, mission, &names)?;
        let (text, line) = (node.to_flow(), node.line());
        let assumed = |formula| Rule {
            text: format!("{text} assumes {formula}"),
            formula,
            line,
        };
        assume.extend(expansion.assumptions.into_iter().map(assumed));
        guarantee.push(Rule {
            text,
            formula: expansion.guarantee,
            line,
        });
        warnings.extend(expansion.warnings);
    }
    if guarantee.is_empty() {
        warnings
            .push("the mission has no `guarantee`, so the controller only has to stay safe".into());
    }
    (mission.assume, mission.guarantee) = (assume, guarantee);
    mission.warnings.extend(warnings);
    Ok(())
}

fn ltl_rule(node: &Node, names: &[&str]) -> Result<Rule> {
    Ok(Rule {
        formula: formula(node, names)?,
        text: node.text()?.trim().to_owned(),
        line: node.line(),
    })
}

/// An LTL formula, in which `names` need no quotes.
pub(crate) fn parse(node: &Node, names: &[&str]) -> Result<Parsed> {
    let text = node.text_of("a rule")?;
    if text.len() > limits::RULE_BYTES {
        return Err(node
            .error(format!(
                "the rule passes the limit of {} KiB",
                limits::RULE_BYTES >> 10
            ))
            .limit());
    }
    let parsed = proviso_logic::parse_with_names(text, names).map_err(|error| {
        node.error_within(error.span, error.message)
            .limit_if(error.is_limit)
    })?;
    if (parsed.formula.negation_normal_form()).is_longer_than(limits::RULE_SIZE) {
        let cause = format!(
            "the rule nests `<->` or `xor` too deeply: written without them, it passes the limit of {} operators and names",
            limits::RULE_SIZE
        );
        return Err(node.error(cause).limit());
    }
    Ok(parsed)
}

/// An LTL formula whose atoms are all among `names`.
fn formula(node: &Node, names: &[&str]) -> Result<Formula> {
    let parsed = parse(node, names)?;
    match parsed
        .atoms
        .into_iter()
        .find(|atom| !names.contains(&atom.name.as_str()))
    {
        Some(atom) => {
            let cause = format!(
                "{} is not a region, mode, flag or output",
                quoted(&atom.name)
            );
            Err(node
                .error_within(atom.span, cause)
                .suggest(&atom.name, "declared names", names))
        }
        None => Ok(parsed.formula),
    }
}

/// A name, or a formula without temporal operators.
pub(super) fn condition(node: &Node, names: &[&str]) -> Result<Formula> {
    let text = node.text_of("a name or a condition")?;
    if names.contains(&text) {
        return Ok(Formula::atom(text));
    }
    let condition = Some(formula(node, names)?).filter(Formula::is_boolean);
    condition.ok_or_else(|| {
        node.error("a condition is about the present, so it cannot use X, F, G, U, W, R or M")
    })
}
