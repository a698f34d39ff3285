//! The nearest rule that a real system can keep, for one that needs exact or instant sensing.

use proviso_engine::{conjuncts, in_words};
use proviso_logic::Formula;
use proviso_model::{Mission, Proposition};
use proviso_runtime::{Interrupted, Progress};

use crate::game::letters::Conduct;
use crate::game::rules::Rules;
use crate::game::search::Ground;
use crate::roadmap::Diagnosis;

/// The most clauses that a rule is multiplied out to.
const MOST_CLAUSES: usize = 16;

/// A disjunction, as its parts.
type Clause = Vec<Formula>;

/// Sentences that say why the `blamed` guarantees ask too much, and what to write instead.
pub fn advice(
    ground: &Ground,
    blamed: &[usize],
    diagnosis: Option<&dyn Diagnosis>,
    progress: &dyn Progress,
) -> Result<Option<String>, Interrupted> {
    let mission = ground.mission;
    let mut sentences = Vec::from_iter(at_an_edge(mission, blamed, diagnosis));
    let is_at_edge = !sentences.is_empty();
    'rules: for &rule in blamed.iter().rev() {
        for weaker in weakenings(mission, &mission.guarantee[rule].formula) {
            let mut amended = mission.clone();
            amended.guarantee[rule].formula = weaker.clone();
            match Rules::to_prove(&amended)
                .and_then(|it| ground.wins(&it, Conduct::Honest, progress))
            {
                Ok(true) => {}
                Ok(false) | Err(Interrupted::Limit(_)) => continue,
                Err(other) => return Err(other),
            }
            let (opening, text) = match is_at_edge {
                true => ("Or allow for a delay", &mission.guarantee[rule].text),
                false => (
                    "A real system needs time to react",
                    &mission.guarantee[rule].text,
                ),
            };
            sentences.push(format!(
                "{opening}: it can keep `{weaker}` in place of `{text}`."
            ));
            break 'rules;
        }
    }
    Ok((!sentences.is_empty()).then(|| sentences.join(" ")))
}

/// Advice if the rules make an output change exactly where a region begins: one clause ties it to
/// the inside, and another to the outside.
fn at_an_edge(
    mission: &Mission,
    blamed: &[usize],
    diagnosis: Option<&dyn Diagnosis>,
) -> Option<String> {
    let invariants = blamed.iter().flat_map(|&rule| {
        let parts = conjuncts(&mission.guarantee[rule].formula.negation_normal_form());
        let found = parts.iter().filter_map(invariant).flatten();
        found.map(|clause| (rule, clause)).collect::<Vec<_>>()
    });
    let invariants: Vec<(usize, Clause)> = invariants.collect();
    let is_opposed = |first: &Formula, second: &Formula| {
        let opposites = [first, second].map(|it| (!it.clone()).negation_normal_form());
        (invariants.iter()).any(|(_, other)| opposites.iter().all(|it| other.contains(it)))
    };
    invariants.iter().find_map(|(rule, clause)| {
        let outputs = || clause.iter().filter(|it| names_output(mission, it));
        let (name, output) = clause.iter().find_map(|literal| match literal {
            Formula::Atom(name) if matches!(mission.proposition(name), Some(Proposition::Region(_))) => {
                Some((name, outputs().find(|it| is_opposed(literal, it))?))
            }
            _ => None,
        })?;
        let near = format!("near_{name}");
        let (_, rest): (Clause, Clause) = (clause.iter().cloned()).partition(|it| *it == Formula::atom(name));
        let weaker = (!Formula::atom(&near)).implies(Formula::or(rest)).globally();
        let reach = match diagnosis.and_then(|it| it.band_width()) {
            Some(width) => format!("at least {:.2} m", (width * 100.0).ceil() / 100.0),
            None => "well".into(),
        };
        let solid = match mission.proposition(name) {
            Some(Proposition::Region(it)) if mission.regions[it].solid => "solid ",
            _ => "",
        };
        let others = invariants.iter().filter(|it| it.0 == *rule && it.1 != *clause);
        let kept = others.map(|(_, it)| Formula::or(it.iter().cloned()).globally());
        let written = in_words(kept.chain([weaker]).map(|it| format!("`{it}`")).collect());
        Some(format!(
            "No controller can switch {} exactly at the edge of {name}, since it never knows exactly when it is there. \
             Add a larger {solid}region, say {near}, that reaches {reach} beyond {name}, and write {written} in place of `{}`.",
            output.atoms()[0],
            mission.guarantee[*rule].text
        ))
    })
}

/// Weaker rules that leave time to react, the strongest first.
fn weakenings(mission: &Mission, rule: &Formula) -> Vec<Formula> {
    let parts = conjuncts(&rule.negation_normal_form());
    let (mut clauses, mut rest) = (Vec::new(), Vec::new());
    for part in parts {
        match invariant(&part) {
            Some(more) => clauses.extend(more),
            None => rest.push(part),
        }
    }
    // "Whenever the condition holds, the outputs answer" becomes "they do so if it lasts".
    let delayed = |clause: &Clause| {
        let (answer, excuses): (Clause, Clause) = clause
            .iter()
            .cloned()
            .partition(|it| names_output(mission, it));
        let condition = (!Formula::or(excuses.clone())).negation_normal_form();
        (!answer.is_empty() && !excuses.is_empty()).then(|| {
            condition
                .implies(Formula::or(answer.into_iter().chain(excuses)).finally())
                .globally()
        })
    };
    let with = |is_delayed: &dyn Fn(usize) -> bool| {
        let written = clauses.iter().enumerate().map(|(index, clause)| {
            let as_it_is = || Formula::or(clause.iter().cloned()).globally();
            delayed(clause)
                .filter(|_| is_delayed(index))
                .unwrap_or_else(as_it_is)
        });
        Formula::and(written.chain(rest.iter().cloned()))
    };
    let slow: Vec<usize> = (0..clauses.len())
        .filter(|&it| delayed(&clauses[it]).is_some())
        .collect();
    let mut found: Vec<Formula> = slow.iter().map(|&only| with(&|it| it == only)).collect();
    found.extend((slow.len() > 1).then(|| with(&|_| true)));
    found.extend(Some(eventually(rule)).filter(|it| it != rule));
    found
}

/// `formula` with `F` for each `X`.
fn eventually(formula: &Formula) -> Formula {
    match formula.map_operands(eventually) {
        Formula::Next(then) => Formula::Finally(then),
        other => other,
    }
}

/// The clauses of `G a`, if `a` is Boolean, in negation normal form, and small.
fn invariant(formula: &Formula) -> Option<Vec<Clause>> {
    fn clauses(formula: &Formula) -> Option<Vec<Clause>> {
        let mut parts = formula.operands().map(clauses);
        let found = match formula {
            Formula::And(_) => parts.collect::<Option<Vec<_>>>()?.concat(),
            Formula::Or(_) => parts.try_fold(vec![Vec::new()], |all: Vec<Clause>, part| {
                let part = part?;
                let joined = all
                    .iter()
                    .flat_map(|a| part.iter().map(move |b| [&a[..], b].concat()));
                Some(joined.collect::<Vec<_>>()).filter(|it| it.len() <= MOST_CLAUSES)
            })?,
            literal => vec![vec![literal.clone()]],
        };
        (found.len() <= MOST_CLAUSES).then_some(found)
    }
    let Formula::Globally(always) = formula else {
        return None;
    };
    let mut found = always.is_boolean().then(|| clauses(always))??;
    found.retain(|clause| !clause.iter().any(|it| clause.contains(&!it.clone())));
    Some(found)
}

fn names_output(mission: &Mission, formula: &Formula) -> bool {
    let mut named = formula.atoms().into_iter();
    named.any(|it| matches!(mission.proposition(it), Some(Proposition::Output(_))))
}
