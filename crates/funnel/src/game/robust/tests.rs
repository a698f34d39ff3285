//! The bounds against the rule itself, on real words and the letters that may go with them.

use std::path::Path;

use proviso_logic::Formula::{self, *};
use proviso_model::Mission;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{assumption, guarantee, looks_one_step};

/// The atoms that hold at each step. The steps from `loop_start` on repeat for ever.
#[derive(Debug, Default)]
struct Word {
    steps: Vec<Vec<&'static str>>,
    loop_start: usize,
}

impl Word {
    /// The truth of `formula` at each step, by fixpoints.
    fn values(&self, formula: &Formula) -> Vec<bool> {
        let parts: Vec<Vec<bool>> = formula.operands().map(|it| self.values(it)).collect();
        let length = self.steps.len();
        let is_greatest = matches!(formula, Globally(_) | WeakUntil(..) | Release(..));
        let mut values = vec![is_greatest; length];
        for at in (0..2 * length).rev().map(|it| it % length) {
            let next = if at + 1 < length {
                at + 1
            } else {
                self.loop_start
            };
            let (part, later) = (|index: usize| parts[index][at], values[next]);
            values[at] = match formula {
                Constant(value) => *value,
                Atom(name) => self.steps[at].contains(&&**name),
                Not(_) => !part(0),
                And(_) => parts.iter().all(|it| it[at]),
                Or(_) => parts.iter().any(|it| it[at]),
                Implies(..) => !part(0) || part(1),
                Iff(..) => part(0) == part(1),
                Next(_) => parts[0][next],
                Finally(_) => part(0) || later,
                Globally(_) => part(0) && later,
                Until(..) | WeakUntil(..) => part(1) || part(0) && later,
                Release(..) | StrongRelease(..) => part(1) && (part(0) || later),
            };
        }
        values
    }

    fn keeps(&self, formula: &Formula) -> bool {
        self.values(formula)[0]
    }
}

fn formula(rng: &mut ChaCha8Rng, depth: u32) -> String {
    if depth == 0 || rng.random_bool(0.1) {
        return ["r", "!r", "f", "!f", "o", "!o", "p"]
            .choose(rng)
            .unwrap()
            .to_string();
    }
    let first = formula(rng, depth - 1);
    match *[
        "G", "F", "X", "X", "!", "&", "|", "|", "<->", "U", "W", "R", "M",
    ]
    .choose(rng)
    .unwrap()
    {
        unary @ ("G" | "F" | "X" | "!") => format!("{unary}({first})"),
        binary => format!("({first}) {binary} ({})", formula(rng, depth - 1)),
    }
}

/// A real word, letters that are lined up with it, and the letters after which comes one that goes
/// with no real step.
fn words(rng: &mut ChaCha8Rng) -> (Word, Word, Vec<usize>) {
    let (mut real, mut known, mut idle) = (Word::default(), Word::default(), Vec::new());
    let blocks = rng.random_range(1..5);
    let looping = rng.random_range(0..blocks);
    // Both words step between blocks. Within one, only the real word does, or only the letters.
    for block in 0..blocks {
        if block == looping {
            (real.loop_start, known.loop_start) = (real.steps.len(), known.steps.len());
        }
        let mut random = || -> [bool; 3] { rng.random() };
        let (flag, [first, second]) = (random()[0], [random(), random()]);
        let held = |names: &[&'static str], values: &[bool]| -> Vec<&'static str> {
            let pairs = names.iter().zip(values).chain([(&"f", &flag)]);
            pairs.filter(|it| *it.1).map(|it| *it.0).collect()
        };
        let step = |values: [bool; 3]| held(&["r", "o", "p"], &values);
        let letter = |a: [bool; 3], b: [bool; 3]| {
            held(
                &["r\n", "r", "o\n", "o", "p\n", "p"],
                &[a[0] || b[0], a[0] && b[0], a[1], b[1], a[2], b[2]],
            )
        };
        real.steps.push(step(first));
        match rng.random_range(0..4) {
            0 => {
                known.steps.push(letter(first, second));
                real.steps.extend(
                    [second, first]
                        .map(step)
                        .into_iter()
                        .take(rng.random_range(0..3)),
                );
            }
            1 => {
                idle.extend([known.steps.len(), known.steps.len() + 1]);
                known.steps.extend([
                    letter(second, first),
                    letter(first, first),
                    letter(first, second),
                ]);
            }
            _ => known.steps.push(letter(first, first)),
        }
    }
    (real, known, idle)
}

#[test]
fn the_bounds_enclose_the_rule() {
    let rng = &mut ChaCha8Rng::seed_from_u64(0);
    let mut counts = [0; 2];
    for _ in 0..1500 {
        let text = match rng.random_bool(0.3) {
            true => format!("G({})", formula(rng, 2)),
            false => formula(rng, 3),
        };
        let mission = format!(
            "format: 1\nsystem: {{model: omni, radius: 0, max_speed: 1}}\nworld: {{bounds: {{min: [0, 0], max: [1, 1]}}}}
regions: {{r: {{circle: {{center: [0, 0], radius: 1}}}}}}\ncontext: {{flags: [f], outputs: [o, p]}}\nguarantee: ['{text}']"
        );
        let mission = Mission::parse(&mission, Path::new(".")).unwrap();
        let rule = &mission.guarantee[0];
        let (lower, upper) = (
            guarantee(&mission, rule).unwrap(),
            assumption(&mission, rule).unwrap(),
        );
        for _ in 0..40 {
            let (real, known, idle) = words(rng);
            let is_owed = |&at: &usize| {
                proviso_engine::conjuncts(&upper).iter().any(|part| {
                    let holds = |name: &str| known.steps[at].contains(&name);
                    matches!(part, Globally(body) if looks_one_step(body) && !body.evaluate(&holds))
                })
            };
            let is_kept = real.keeps(&rule.formula);
            if known.keeps(&lower) {
                counts[0] += 1;
                assert!(is_kept, "{text}\n{real:?}\n{known:?}");
            }
            // The supervisor makes no letter of its own while a change is owed.
            if !known.keeps(&upper) && !idle.iter().any(is_owed) {
                counts[1] += 1;
                assert!(!is_kept, "{text}\n{real:?}\n{known:?}");
            }
        }
    }
    assert!(counts.iter().all(|&it| it > 10_000), "{counts:?}");
}
