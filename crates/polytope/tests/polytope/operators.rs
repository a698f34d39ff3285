//! Each operator against its definition, with the quantifiers sampled. Targets are unions of boxes,
//! so that "meets" and "lies in" need no polytope code. A definition is read twice, with the noise
//! changed by more than the sampling can miss, and the operator must lie between the two readings.

use proviso_polytope::Dynamics;
use proviso_polytope::geometry::{Polytope, Region};

use crate::{Dice, dot, sum};

const NOISE: f64 = 0.12;
const DOUBT: f64 = 0.04;

type Cuboid = [Vec<f64>; 2];

fn around(center: &[f64], radius: f64) -> Cuboid {
    [-radius, radius].map(|side| center.iter().map(|it| it + side).collect())
}

fn polytope([low, high]: &Cuboid) -> Polytope {
    Polytope::cuboid(low, high)
}

fn lattice([low, high]: &Cuboid, steps: usize) -> Vec<Vec<f64>> {
    let point = |index: usize| {
        let share = |axis: usize| {
            (index / (steps + 1).pow(axis as u32) % (steps + 1)) as f64 / steps as f64
        };
        (0..low.len())
            .map(|it| low[it] + share(it) * (high[it] - low[it]))
            .collect()
    };
    (0..(steps + 1).pow(low.len() as u32)).map(point).collect()
}

fn meets([low, high]: &Cuboid, [other_low, other_high]: &Cuboid) -> bool {
    (0..low.len()).all(|it| low[it] < other_high[it] && other_low[it] < high[it])
}

struct Case {
    dynamics: Dynamics,
    /// They abut along the first axis, and are shifted along the others.
    cells: [Cuboid; 2],
    inputs: Vec<Vec<f64>>,
}

impl Case {
    fn new(dice: &mut Dice, n: usize, m: usize, input_reach: f64, is_singular: bool) -> Self {
        let mut a = dice.points(n, n, 0.25);
        (0..n).for_each(|it| a[it][it] += 0.7);
        if is_singular {
            a[n - 1].fill(0.0);
        }
        let cell = |side: f64| {
            let mut center = dice.point(n, 0.2);
            center[0] = side;
            around(&center, 0.6)
        };
        Self {
            cells: [-0.6, 0.6].map(cell),
            dynamics: Dynamics {
                a,
                b: dice.points(n, m, 0.5 / m as f64),
                noise: lattice(&around(&vec![0.0; n], NOISE), 1),
            },
            inputs: lattice(
                &around(&vec![0.0; m], input_reach),
                (30.0 * input_reach) as usize,
            ),
        }
    }

    fn next(&self, x: &[f64], u: &[f64]) -> Vec<f64> {
        let Dynamics { a, b, .. } = &self.dynamics;
        (0..x.len())
            .map(|it| dot(&a[it], x) + dot(&b[it], u))
            .collect()
    }

    /// A positive `favour` makes this, and [`Self::surely`], easier to satisfy.
    fn may(&self, x: &[f64], u: &[f64], cell: usize, favour: f64) -> bool {
        meets(&around(&self.next(x, u), NOISE + favour), &self.cells[cell])
    }

    fn surely(&self, x: &[f64], u: &[f64], favour: f64) -> bool {
        let corners = lattice(&around(&self.next(x, u), NOISE - favour), 1);
        let holds = |corner: &Vec<f64>| self.cells.iter().any(|it| meets(&around(corner, 0.0), it));
        corners.iter().all(holds)
    }
}

/// For each operator: how often it had to be false, and how often true.
#[derive(Default)]
struct Tally(std::collections::BTreeMap<&'static str, [usize; 2]>);

impl Tally {
    fn check(
        &mut self,
        name: &'static str,
        set: &Region,
        points: &[Vec<f64>],
        holds: impl Fn(&[f64], f64) -> bool,
    ) {
        for point in points {
            let [strictly, loosely] = [-DOUBT, DOUBT].map(|favour| holds(point, favour));
            if strictly == loosely {
                assert_eq!(set.contains(point), strictly, "{name} at {point:?}");
                self.0.entry(name).or_default()[usize::from(strictly)] += 1;
            }
        }
    }

    fn assert_decisive(&self) {
        assert!(
            self.0.values().flatten().all(|&count| count >= 5),
            "{:?}",
            self.0
        );
    }
}

#[test]
fn predecessors_and_attractors_agree_with_their_definitions() {
    for n in 1..=3 {
        let mut tally = Tally::default();
        for seed in 0..6 {
            let (mut dice, m) = (Dice::new(seed), 1 + seed as usize % 2);
            let case = Case::new(&mut dice, n, m, 0.5, seed == 4);
            let from = polytope(&around(&vec![0.0; n], 2.5));
            let inputs = polytope(&around(&vec![0.0; m], 0.5));
            let cells = case.cells.each_ref().map(polytope);
            let target: Region = cells.iter().cloned().collect();
            let points = [dice.points(60, n, 2.5), dice.points(120, n, 0.8)].concat();
            let (dynamics, us) = (&case.dynamics, || case.inputs.iter());
            let may = |x: &[f64], u: &[f64], favour| (0..2).any(|it| case.may(x, u, it, favour));
            tally.check(
                "Pre",
                &dynamics.pre(&from, &inputs, &target),
                &points,
                |x, favour| us().any(|u| may(x, u, favour)),
            );
            tally.check(
                "PreR",
                &dynamics.robust_pre(&from, &inputs, &target),
                &points,
                |x, favour| us().any(|u| case.surely(x, u, favour)),
            );
            tally.check(
                "PreP",
                &dynamics.precise_pre(&from, &inputs, &cells),
                &points,
                |x, favour| {
                    us().any(|u| {
                        (0..2).all(|it| case.may(x, u, it, favour)) && case.surely(x, u, favour)
                    })
                },
            );
            tally.check(
                "Attr",
                &dynamics.attractor(&from, &inputs, &target),
                &points,
                |x, favour| us().all(|u| may(x, u, favour)),
            );
            tally.check(
                "AttrR",
                &dynamics.robust_attractor(&from, &inputs, &target),
                &points,
                |x, favour| us().all(|u| case.surely(x, u, favour)),
            );
        }
        tally.assert_decisive();
    }
}

#[test]
fn posteriors_and_actions_agree_with_their_definitions() {
    for n in 1..=3 {
        let mut tally = Tally::default();
        for seed in 0..6 {
            let (mut dice, m) = (Dice::new(seed), 1 + seed as usize % 2);
            let case = Case::new(&mut dice, n, m, 0.2, seed == 4);
            let origin = around(&dice.point(n, 0.2), 0.08);
            let (from, xs) = (polytope(&origin), lattice(&origin, 4));
            let inputs = polytope(&around(&vec![0.0; m], 8.0));
            let cells = case.cells.each_ref().map(polytope);
            let target: Region = cells.iter().cloned().collect();
            let points = [dice.points(40, m, 8.0), dice.points(40, m, 1.0)].concat();
            let dynamics = &case.dynamics;
            let may = |u: &[f64], cell, favour| xs.iter().any(|x| case.may(x, u, cell, favour));
            let surely = |u: &[f64], favour| xs.iter().all(|x| case.surely(x, u, favour));
            tally.check(
                "Act",
                &dynamics.action(&from, &inputs, &target),
                &points,
                |u, favour| may(u, 0, favour) || may(u, 1, favour),
            );
            tally.check(
                "ActR",
                &dynamics.robust_action(&from, &inputs, &target),
                &points,
                surely,
            );
            tally.check(
                "ActC",
                &dynamics.concrete_action(&from, &inputs, &cells),
                &points,
                |u, favour| may(u, 0, favour) && may(u, 1, favour) && surely(u, favour),
            );
            let post = dynamics
                .post(&from, &polytope(&around(&vec![0.0; m], 0.2)))
                .unwrap();
            let middle = case.next(&xs[xs.len() / 2], &vec![0.0; m]);
            let points: Vec<_> = dice
                .points(20, n, 0.4)
                .iter()
                .map(|it| sum(it, &middle))
                .collect();
            tally.check("Post", &post.into(), &points, |y, favour| {
                let near = around(y, NOISE + favour);
                (xs.iter()).any(|x| {
                    case.inputs
                        .iter()
                        .any(|u| meets(&around(&case.next(x, u), 0.0), &near))
                })
            });
        }
        tally.assert_decisive();
    }
}

/// Polster, sections 14.1 and 14.2.
#[test]
fn the_published_actions_and_supports_come_out() {
    let dynamics = Dynamics {
        a: vec![vec![1.0]],
        b: vec![vec![1.0]],
        noise: vec![vec![-0.1], vec![0.1]],
    };
    let interval = |low, high| Polytope::cuboid(&[low], &[high]);
    let assert_is = |region: Region, low: f64, high: f64| {
        let common = region.intersection(&interval(low, high).into());
        assert!(
            [region, common]
                .iter()
                .all(|it| (it.volume() - (high - low)).abs() < 1e-9)
        );
    };
    let [x1, x3, x4] = [interval(-1.1, 0.0), interval(2.0, 4.0), interval(0.0, 2.0)];
    let action = |cells: &[&Polytope]| {
        let cells: Vec<_> = cells.iter().map(|&it| it.clone()).collect();
        dynamics.concrete_action(&x4, &interval(-1.0, 1.0), &cells)
    };
    assert_is(action(&[&x3, &x4]), 0.1, 1.0);
    assert_is(action(&[&x1, &x3, &x4]), -0.1, 0.1);
    assert_is(action(&[&x1, &x4]), -1.0, -0.1);
    let support = |cells: &[Polytope]| dynamics.precise_pre(&x4, &interval(-0.1, 0.1), cells);
    assert_is(support(&[x1, x4.clone()]), 0.0, 0.2);
    assert_is(support(&[x3, x4.clone()]), 1.8, 2.0);
    assert_is(support(std::slice::from_ref(&x4)), 0.0, 2.0);
}
