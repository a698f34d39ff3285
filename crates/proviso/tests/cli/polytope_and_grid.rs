//! The two engines on random linear systems: neither may win where the other has proved a loss.
//! `PROVISO_SWEEP` sets the number of systems.

use proviso::{Mission, Outcome, Silent, Start, Verdict};
use proviso_runtime::polytope::{Node, Scaled};

const RULES: [&str; 7] = [
    "F a",
    "G F a",
    "F G a",
    "G F a, G F b",
    "G !b, G F a",
    "'!b U a'",
    "G !b",
];

struct Dice(u64);

impl Dice {
    /// A multiple of 0.01 in the range.
    fn roll(&mut self, low: f64, high: f64) -> f64 {
        self.0 = self
            .0
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        let share = (self.0 >> 40) as f64 / f64::from(1 << 24);
        ((low + share * (high - low)) * 100.0).round() / 100.0
    }

    fn point(&mut self, dimension: usize, reach: f64) -> Vec<f64> {
        (0..dimension).map(|_| self.roll(-reach, reach)).collect()
    }
}

/// The same mission for the polytope engine and for the grid. The grid needs a list of inputs, so
/// either there is only one, or they are so dense that a step between two is a quarter of a cell.
fn missions(seed: u64, dice: &mut Dice) -> [Mission; 2] {
    let n = 1 + usize::from(!seed.is_multiple_of(3));
    let each = |range: &str| {
        let entries: Vec<_> = ["x", "y"][..n]
            .iter()
            .map(|it| format!("{it}: {range}"))
            .collect();
        entries.join(", ")
    };
    let mut a: Vec<_> = (0..n).map(|_| dice.point(n, 0.3)).collect();
    (0..n).for_each(|it| a[it][it] += dice.roll(0.4, 1.0));
    let b: Vec<_> = (0..n).map(|_| dice.point(1, 0.5)).collect();
    let [first, second] = [0.4, 1.2].map(|reach| {
        let (center, radius) = (dice.point(n, reach), dice.roll(0.3, 0.8));
        let [min, max] =
            [-radius, radius].map(|side| center.iter().map(|it| it + side).collect::<Vec<_>>());
        format!("{{box: {{min: {min:?}, max: {max:?}}}}}")
    });
    let values: Vec<f64> = (-20..=20).map(|it| f64::from(it) / 20.0).collect();
    let inputs = match seed % 4 {
        0 => ["[0, 1e-12]".into(), "{values: [0]}".into()],
        _ => ["[-1, 1]".into(), format!("{{values: {values:?}}}")],
    };
    let engines = [
        "max_cells: 1500".into(),
        format!("kind: grid, cell: {:?}", vec![0.1; n]),
    ];
    [0, 1].map(|engine: usize| {
        let text = format!(
            "format: 1\nsystem: {{model: linear, state: {{{}}}, input: {{u: {}}}, A: {a:?}, B: {b:?}, noise: {{{}}}}}\n\
             engine: {{{}}}\nregions: {{a: {first}, b: {second}}}\nguarantee: [{}]",
            each("[-2, 2]"),
            inputs[engine],
            each("[-0.15, 0.15]"),
            engines[engine],
            RULES[seed as usize % RULES.len()],
        );
        Mission::parse(&text, ".").unwrap()
    })
}

fn volume(outcome: &Outcome, name: &str) -> f64 {
    outcome.figures.iter().find(|it| it.0 == name).unwrap().1
}

/// The polytope engine's answer for a state.
fn answer(mission: &Mission, outcome: &Outcome, state: &[f64]) -> Option<bool> {
    let (proviso_model::System::Linear(model), Some(found)) =
        (&mission.system, &outcome.exploration)
    else {
        unreachable!();
    };
    let point: Vec<f64> = Scaled::new(model).point(state).collect();
    let mut node = 0;
    while let Node::Cut {
        row,
        inside,
        outside,
    } = &found.controller.tree[node]
    {
        let value: f64 = row.iter().zip(&point).map(|(a, b)| a * b).sum();
        node = *if value <= row[point.len()] {
            inside
        } else {
            outside
        } as usize;
    }
    found.findings[node][0].map(|finding| finding.wins)
}

#[test]
fn neither_engine_wins_where_the_other_has_proved_a_loss() {
    let count = std::env::var("PROVISO_SWEEP").map_or(42, |count| count.parse().unwrap());
    let mut compared = [0; 3];
    for seed in 0..count {
        let mut dice = Dice(seed);
        let [mission, mut gridded] = missions(seed, &mut dice);
        let text = &mission.bundle.text;
        let [ours, theirs] =
            [&mission, &gridded].map(|it| proviso::synthesize(it, &Silent).unwrap());
        for (this, that) in [(&ours, &theirs), (&theirs, &ours)] {
            assert!(
                volume(this, "volume.winning") <= volume(that, "volume.possible") + 1e-9,
                "{text}"
            );
        }
        if let Some(controller) = &ours.controller {
            let report = proviso_verify::verify(controller);
            assert!(report.passed(), "{text}\n{report}");
        }
        let (context, mut starts_left) = (mission.start_context(), 3);
        for _ in 0..500 {
            // Off the grid's lines and the regions' boundaries.
            let state = dice.point(mission.system.state_dimension(), 1.99);
            let state: Vec<f64> = state.iter().map(|it| it + 0.003).collect();
            let grid_wins = theirs
                .controller
                .as_ref()
                .is_some_and(|it| it.wins(&state, &context));
            compared[0] += usize::from(grid_wins);
            match answer(&mission, &ours, &state) {
                Some(false) => {
                    compared[1] += 1;
                    assert!(!grid_wins, "{text}\n{state:?}");
                }
                Some(true) if !grid_wins && starts_left > 0 => {
                    (starts_left, compared[2]) = (starts_left - 1, compared[2] + 1);
                    let context = context.clone();
                    gridded.start = Some(Start { state, context });
                    let outcome = proviso::synthesize(&gridded, &Silent).unwrap();
                    let is_proved = outcome.explanation.is_some_and(|why| why.proved);
                    assert!(
                        outcome.verdict != Verdict::Unrealizable || !is_proved,
                        "{text}\n{:?}",
                        gridded.start
                    );
                }
                _ => {}
            }
        }
    }
    println!("states won on the grid, lost here, and won only here: {compared:?}");
    assert!(compared[0] > 1000 && compared[1] > 1000 && compared[2] > 10);
}
