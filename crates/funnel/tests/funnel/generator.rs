//! Small random missions: rules of every shape, outputs, thin and overlapping regions, starts on
//! edges, and large errors. A mission depends on its seed alone.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// In a rule, `r` and `s` stand for regions, `f` and `g` for modes or flags, `o` and `p` for outputs.
const GUARANTEES: &[&str] = &[
    "G F r & G F s",
    "G F r & G F !r",
    "F G r",
    "F r",
    "F(r & F s)",
    "F(r & f) | G F !f",
    "G !r",
    "!r U s",
    "F G f -> F G r",
    "F G !f -> F G r",
    "G F f -> G F r",
    "G(f -> F r)",
    "G(f -> F(r & F s))",
    "G(f -> F !r)",
    "G !(r & f)",
    "G(r -> G !s)",
    "G(r -> (!s W f))",
    "G(r -> F s)",
    "G((r & f) -> F s)",
    "G(r -> X !s)",
    "G(f -> X F r)",
    "F(r & X !s)",
    "G(r -> o)",
    "G(o -> r)",
    "G !(r & o) & G F o",
    "G F o & G F !o",
    "G(f -> F o) & G F !o",
    "G(o <-> !p) & G F o & G F p",
    "G(r -> X o) & G F !o",
    "(!o U r) & F o",
    "!o & F G o",
    "F G f <-> F G o",
];

/// Each with a guarantee that it bears on.
const CONTRACTS: &[(&[&str], &str)] = &[
    (&["G((r & !f) -> X !f)", "G F !f"], "G !(s & f)"),
    (&["G(r -> X !f)"], "G F r & G F !f"),
    (&["G((r & f) -> X !f)"], "F G s"),
    (&["G(r -> X f)", "G(f -> (f W s))"], "F G f"),
    (&["G(r -> f)"], "G F f"),
    (&["G(f -> r)"], "F G !f"),
    (&["G(f <-> r)"], "G F f & G F !f"),
    (&["G(f -> X !f)"], "G(f -> F r)"),
    (&["F G !f"], "G(f -> F r) & F G s"),
    (&["G(r -> F f)"], "G F f"),
    (&["G(f -> (f W r))"], "G(f -> F r)"),
    (
        &["G(o -> F(f | !o))", "G((f & o) -> X f)"],
        "G(r -> f) & G F r",
    ),
    (&["G(o -> X f)", "G(p -> X !f)"], "G F f & G F !f"),
    (&["G(r -> X X f)"], "G F f"),
    (&["G(f -> X(r | g))"], "G F s"),
    (&["G F f", "G F !g"], "G F(f | r)"),
];

struct Generator {
    rng: ChaCha8Rng,
    regions: Vec<&'static str>,
    signals: Vec<&'static str>,
    /// Points on the regions' boundaries.
    edges: Vec<[f64; 2]>,
}

/// The text of a mission.
pub fn mission(seed: u64) -> String {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let has_modes = rng.random_bool(0.3);
    let mut generator = Generator {
        regions: ["a", "b", "c"][..rng.random_range(2..=3)].to_vec(),
        signals: vec!["call", if has_modes { "day" } else { "shut" }],
        edges: Vec::new(),
        rng,
    };
    let (system, rest) = generator.system();
    let regions = generator.regions();
    let (assume, guarantee) = generator.rules();
    let [x, y] = generator.start();
    let (context, mode) = match has_modes {
        true => ("modes: [day, night], flags: [call]", "mode: night, "),
        false => ("flags: [call, shut]", ""),
    };
    let set = generator.pick(&["", "", "", "call"]);
    format!(
        "format: 1\n{system}\nregions:\n{regions}context: {{{context}, outputs: [lamp, horn]}}
assume: {assume:?}\nguarantee: {guarantee:?}
start: {{state: [{x:.4}, {y:.4}{rest}], {mode}flags: [{set}]}}\n"
    )
}

impl Generator {
    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        *items.choose(&mut self.rng).unwrap()
    }

    /// The system in its world of 3 m by 2 m, and the rest of its start after the position.
    fn system(&mut self) -> (String, String) {
        let latency = self.pick(&[0.02, 0.05, 0.1, 0.1, 0.25]);
        if self.rng.random_bool(0.1) {
            let text = format!(
                "system: {{model: affine, state: {{x: [0, 3], y: [0, 2]}}, input: {{u: [-1, 1], v: [-1, 1]}}, \
                A: [[0, 0], [0, 0]], B: [[1, 0], [0, 1]], disturbance: {{x: [-0.02, 0.02], y: [-0.02, 0.02]}}}}
uncertainty: {{latency: {latency}}}"
            );
            return (text, String::new());
        }
        let position = self.pick(&[0.0, 0.01, 0.02, 0.04, 0.06]);
        let velocity = self.pick(&[0.0, 0.005, 0.02]);
        let heading = self.pick(&[0.0, 0.02, 0.08]);
        let (speed, radius) = (self.pick(&[0.5, 1.0]), self.pick(&[0.0, 0.05, 0.1]));
        let limits = self.pick(&["", "", ", max_acceleration: 2"]);
        let (model, rest) = match self.rng.random() {
            true => ("omni", String::new()),
            false => (
                "diff_drive, max_turn_rate: 3",
                format!(", {:.2}", self.rng.random_range(-3.0..3.0)),
            ),
        };
        let text = format!(
            "system: {{model: {model}, radius: {radius}, max_speed: {speed}{limits}}}
uncertainty: {{position: {position}, heading: {heading}, velocity: {velocity}, latency: {latency}}}
world: {{bounds: {{min: [0, 0], max: [3, 2]}}}}"
        );
        (text, rest)
    }

    fn regions(&mut self) -> String {
        let mut text = String::new();
        let mut last = None;
        for (index, name) in self.regions.clone().into_iter().enumerate() {
            let spread =
                [[0.6, 2.4, 1.5][index], 1.0].map(|it| it + self.rng.random_range(-0.3..0.3));
            // Regions around one centre nest, or share part of their boundary.
            let [x, y] = last
                .filter(|_| self.rng.random_bool(0.25))
                .unwrap_or(spread);
            last = Some([x, y]);
            let half = self.pick(&[0.002, 0.05, 0.3, 0.3, 0.4, 0.4, 0.5, 0.8]);
            self.edges.extend([[x - half, y], [x + half, y]]);
            let (low, high) = (x - half, x + half);
            let shape = match self.rng.random_range(0..4) {
                0 | 1 => format!("circle: {{center: [{x:.4}, {y:.4}], radius: {half}}}"),
                2 => format!("box: {{min: [{low:.4}, -1], max: [{high:.4}, 3]}}"),
                _ => format!(
                    "box: {{min: [{low:.4}, {:.4}], max: [{high:.4}, 3]}}",
                    y - 0.3
                ),
            };
            let solid = self.pick(&["", "", "", ", solid: true"]);
            text += &format!("  {name}: {{{shape}{solid}}}\n");
        }
        text
    }

    fn start(&mut self) -> [f64; 2] {
        let [x, y] = match self.rng.random_bool(0.4) {
            true => self.pick(&self.edges.clone()),
            false => [3.0, 2.0].map(|it| self.rng.random_range(0.0..it)),
        };
        let aside = self.pick(&[0.0, 0.001, -0.001, 0.01, -0.01]);
        [(x + aside).clamp(0.35, 2.65), y.clamp(0.35, 1.65)]
    }

    fn rules(&mut self) -> (Vec<String>, Vec<String>) {
        let (mut assume, mut guarantee) = (Vec::new(), Vec::new());
        if self.rng.random_bool(0.5) {
            let ((assumed, guaranteed), names) = (self.pick(CONTRACTS), self.names());
            assume.extend(assumed.iter().map(|it| fill(it, &names)));
            guarantee.extend(self.rng.random_bool(0.8).then(|| fill(guaranteed, &names)));
        } else if self.rng.random_bool(0.15) {
            assume.push(fill(&self.formula(2), &self.names()));
        }
        while guarantee.is_empty() || guarantee.len() < 3 && self.rng.random_bool(0.45) {
            let shape = match self.rng.random_bool(0.25) {
                true => self.formula(3),
                false => self.pick(GUARANTEES).into(),
            };
            guarantee.push(fill(&shape, &self.names()));
        }
        (assume, guarantee)
    }

    /// Names for `r`, `s`, `f`, `g`, `o` and `p`.
    fn names(&mut self) -> Vec<&'static str> {
        let kinds = [
            self.regions.clone(),
            self.signals.clone(),
            vec!["lamp", "horn"],
        ];
        let pairs = kinds
            .iter()
            .flat_map(|kind| kind.choose_multiple(&mut self.rng, 2));
        pairs.copied().collect()
    }

    fn formula(&mut self, depth: u32) -> String {
        if depth == 0 || self.rng.random_bool(0.15) {
            return self
                .pick(&["r", "r", "!r", "s", "!s", "f", "!f", "g", "o", "!o", "p"])
                .into();
        }
        let first = self.formula(depth - 1);
        match self.pick(&[
            "G", "G", "F", "F", "X", "!", "&", "|", "|", "->", "<->", "U", "W", "R", "M",
        ]) {
            unary @ ("G" | "F" | "X" | "!") => format!("{unary}({first})"),
            binary => format!("({first}) {binary} ({})", self.formula(depth - 1)),
        }
    }
}

fn fill(shape: &str, names: &[&str]) -> String {
    let name = |letter: char| "rsfgop".find(letter).map(|it| names[it].to_owned());
    (shape
        .chars()
        .map(|it| name(it).unwrap_or_else(|| it.into())))
    .collect()
}
