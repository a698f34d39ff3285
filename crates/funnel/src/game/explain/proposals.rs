//! Assumptions that would make a mission realizable.

use proviso_engine::in_words;
use proviso_logic::{Formula, parse_with_names};
use proviso_model::{Mission, Proposition, Rule};
use proviso_runtime::{Interrupted, Progress};

use crate::game::letters::Conduct;
use crate::game::rules::{self, Rules, vacuity};
use crate::game::search::Ground;

/// The most proposals that are tried.
const BUDGET: usize = 60;

pub struct Proposal {
    /// In the mission's syntax.
    pub assumptions: Vec<String>,
    /// In plain words.
    pub meaning: String,
}

/// The first proposal, from the least demanding on, with which the whole mission is realizable.
pub fn find(
    ground: &Ground,
    rules: &Rules,
    blamed: &[usize],
    progress: &dyn Progress,
) -> Result<Option<Proposal>, Interrupted> {
    let mission = ground.mission;
    let names = mission.proposition_names();
    for proposal in candidates(ground, blamed).into_iter().take(BUDGET) {
        let mut amended = mission.clone();
        for text in &proposal.assumptions {
            let parsed = parse_with_names(text, &names);
            let formula = parsed
                .expect("names are printed so that they can be read")
                .formula;
            amended.assume.push(Rule {
                text: text.clone(),
                formula,
                line: 0,
            });
        }
        // The same regions are named, so synthesising the amended mission would find this ground.
        let amended = Ground {
            mission: &amended,
            alphabet: rules::alphabet(&amended, &ground.graph().labels)?,
            ..ground.clone()
        };
        let whole = Rules::to_prove(amended.mission)?;
        let part = Rules {
            guarantees: rules.guaranteeing(blamed).guarantees,
            ..whole.clone()
        };
        let wins = |rules: &Rules| amended.wins(rules, Conduct::Honest, progress);
        if vacuity(amended.mission, &amended.real_alphabet, progress)?.is_none()
            && wins(&part)?
            && wins(&whole)?
        {
            return Ok(Some(proposal));
        }
    }
    Ok(None)
}

/// A mode or flag with a value.
#[derive(Clone)]
struct Signal {
    /// As in a rule.
    holds: String,
    /// "closed is clear".
    meaning: String,
}

fn signal(mission: &Mission, name: &str, value: bool) -> Signal {
    let is_mode = matches!(mission.proposition(name), Some(Proposition::Mode(_)));
    Signal {
        holds: format!("{}{}", if value { "" } else { "!" }, Formula::atom(name)),
        meaning: match (is_mode, value) {
            (true, true) => format!("the mode is {name}"),
            (true, false) => format!("the mode is not {name}"),
            (false, true) => format!("{name} is set"),
            (false, false) => format!("{name} is clear"),
        },
    }
}

fn candidates(ground: &Ground, blamed: &[usize]) -> Vec<Proposal> {
    let mission = ground.mission;
    let signals_in = |rules: Vec<&Rule>, value: bool, with_modes: bool| {
        let atoms: Vec<&str> = rules
            .into_iter()
            .flat_map(|rule| rule.formula.atoms())
            .collect();
        let modes = mission.context.modes.iter().filter(|_| with_modes);
        let names = mission
            .context
            .flags
            .iter()
            .chain(modes)
            .filter(|name| atoms.contains(&name.as_str()));
        names
            .map(|name| signal(mission, name, value))
            .collect::<Vec<Signal>>()
    };
    // Each signal of the conflict alone, then all flags alike, since one door may hide the next.
    let (mut groups, mut alone) = (Vec::new(), Vec::new());
    for value in [false, true] {
        alone.extend(signals_in(
            blamed.iter().map(|&it| &mission.guarantee[it]).collect(),
            value,
            true,
        ));
        groups.push(signals_in(mission.guarantee.iter().collect(), value, false));
    }
    groups.retain(|group| group.len() > 1);
    groups.splice(0..0, alone.iter().map(|signal| vec![signal.clone()]));

    type Form<'a> = Box<dyn Fn(&Signal) -> (Vec<String>, String) + 'a>;
    let mut forms: Vec<Form> = vec![
        Box::new(|Signal { holds, meaning }| {
            (
                vec![format!("G F {holds}")],
                format!("{meaning} again and again"),
            )
        }),
        Box::new(|Signal { holds, meaning }| {
            (
                vec![format!("F G {holds}")],
                format!("in the end {meaning} for good"),
            )
        }),
    ];
    let is_passable = |region: &&u32| !mission.regions[**region as usize].solid;
    for &region in ground.roadmap.regions().iter().filter(is_passable).take(4) {
        let name = &mission.regions[region as usize].name;
        forms.push(Box::new(move |Signal { holds, meaning }| {
            let stays = format!("G(({} & {holds}) -> X {holds})", Formula::atom(name));
            (
                vec![format!("G F {holds}"), stays],
                format!("{meaning} again and again, and stays so while {name} holds"),
            )
        }));
    }
    forms.push(Box::new(|Signal { holds, meaning }| {
        (
            vec![format!("F {holds}"), format!("G({holds} -> X {holds})")],
            format!("sooner or later {meaning}, and then stays so"),
        )
    }));
    forms.push(Box::new(|Signal { holds, meaning }| {
        (
            vec![format!("G {holds}")],
            format!("{meaning} all the time"),
        )
    }));

    let mut proposals = Vec::new();
    for (index, first) in alone.iter().enumerate() {
        for second in alone[..index]
            .iter()
            .filter(|it| ![first, it].iter().any(|it| it.holds.starts_with('!')))
        {
            proposals.push(Proposal {
                assumptions: vec![format!("G !({} & {})", second.holds, first.holds)],
                meaning: format!(
                    "it never happens that {} while {}",
                    second.meaning, first.meaning
                ),
            });
        }
    }
    for form in &forms {
        for group in &groups {
            let (assumptions, meanings): (Vec<Vec<String>>, Vec<String>) =
                group.iter().map(form).unzip();
            proposals.push(Proposal {
                assumptions: assumptions.concat(),
                meaning: in_words(meanings),
            });
        }
    }
    proposals
}
