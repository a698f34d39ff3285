use proviso_polytope::geometry::{Halfspaces, Polytope, Region};

use crate::{Dice, dot, sum};

fn cube(dimension: usize) -> Polytope {
    Polytope::cuboid(&vec![-1.0; dimension], &vec![1.0; dimension])
}

/// Halfspaces that all hold the origin.
fn halfspaces(dice: &mut Dice, dimension: usize, count: usize) -> Halfspaces {
    let mut halfspaces = Halfspaces::new(dimension);
    for normal in dice.points(count, dimension, 1.0) {
        halfspaces.push(
            &normal,
            dot(&normal, &normal).sqrt() * (0.6 + dice.point(1, 0.3)[0]),
        );
    }
    halfspaces
}

fn support(points: &[Vec<f64>], direction: &[f64]) -> f64 {
    (points.iter().map(|it| dot(it, direction))).fold(f64::MIN, f64::max)
}

#[test]
fn intersections_differences_and_volumes_agree_with_sampling() {
    for seed in 0..40 {
        let (mut dice, n) = (Dice::new(seed), 1 + seed as usize % 4);
        let [kept, removed] = [6, 5].map(|count| halfspaces(&mut dice, n, count));
        let polytope = cube(n).intersection(&kept).unwrap();
        let region = Region::from(polytope.clone()).without(&removed);
        let mut counts = [0.0; 2];
        for point in dice.points(10_000, n, 1.0) {
            let is_kept = kept.excess(&point) <= 0.0;
            let remains = is_kept && removed.excess(&point) > 0.0;
            assert_eq!(polytope.facets().excess(&point) <= 0.0, is_kept);
            assert_eq!(region.contains(&point), remains);
            counts = [
                counts[0] + f64::from(is_kept),
                counts[1] + f64::from(remains),
            ];
        }
        for (volume, count) in [polytope.volume(), region.volume()].into_iter().zip(counts) {
            let share = volume / cube(n).volume();
            assert!(
                (share - count / 1e4).abs() < 0.02,
                "seed {seed}: {share}, {count}"
            );
        }
    }
}

#[test]
fn hulls_and_sums_have_the_support_of_their_points() {
    for seed in 0..45 {
        let (mut dice, n) = (Dice::new(seed), 1 + seed as usize % 3);
        let points = dice.points(9, n, 1.0);
        // Two points are a flat summand.
        let others = dice.points(2 + seed as usize % 4, n, 0.5);
        let hull = Polytope::hull(&points).unwrap();
        let total = hull.plus(&others).unwrap();
        for direction in dice.points(50, n, 1.0) {
            let [own, other] = [&points, &others].map(|it| support(it, &direction));
            assert!(
                (hull.extent(&direction).1 - own).abs() < 1e-6,
                "seed {seed}"
            );
            assert!(
                (total.extent(&direction).1 - own - other).abs() < 1e-6,
                "seed {seed}"
            );
        }
        let back = total.minus(&others).unwrap();
        assert!((back.volume() - hull.volume()).abs() < 1e-6, "seed {seed}");
    }
    assert!(Polytope::hull(&[vec![0.0, 0.0], vec![1.0, 1.0], vec![2.0, 2.0]]).is_none());
}

#[test]
fn a_unions_pontryagin_difference_reaches_across_its_pieces() {
    for seed in 0..18 {
        let (mut dice, n) = (Dice::new(seed), 1 + seed as usize % 3);
        let pieces = (0..3).map(|_| cube(n).intersection(&halfspaces(&mut dice, n, 5)).unwrap());
        let union: Region = pieces.collect();
        let ends = dice.points(2, n, 0.3);
        let eroded = union.minus(&ends);
        let mut misses = 0;
        for point in dice.points(400, n, 1.2) {
            let stays = (0..=100).all(|step| {
                let share = f64::from(step) / 100.0;
                let along = ends[0]
                    .iter()
                    .zip(&ends[1])
                    .map(|(a, b)| a + share * (b - a));
                union.contains(&sum(&point, &along.collect::<Vec<_>>()))
            });
            assert!(stays || !eroded.contains(&point), "seed {seed}");
            // The samples can step over the tip of a notch.
            misses += usize::from(stays && !eroded.contains(&point));
        }
        assert!(misses <= 2, "seed {seed}: {misses}");
    }
}

#[test]
fn nearly_equal_cuts_lose_no_volume() {
    for seed in 0..60 {
        let (mut dice, n) = (Dice::new(seed), 1 + seed as usize % 3);
        let mut pieces = vec![cube(n)];
        // Planes through vertices, each repeated with errors from 1e-3 down to rounding.
        let normals = [vec![1.0; n], (0..n).map(|it| f64::from(it == 0)).collect()];
        for exponent in 3..17 {
            let error = dice.point(n + 1, 10f64.powi(-exponent));
            let normal = sum(&normals[exponent as usize % 2], &error);
            let sides = [1.0, -1.0].map(|sign| {
                let mut side = Halfspaces::new(n);
                let normal: Vec<f64> = normal.iter().map(|it| sign * it).collect();
                side.push(&normal, sign * ((n % 2) as f64 + error[n]));
                side
            });
            let cut = |piece: &Polytope| match sides.each_ref().map(|it| piece.intersection(it)) {
                [Some(a), Some(b)] if a.volume() < piece.volume() => vec![a, b],
                _ => vec![piece.clone()],
            };
            pieces = pieces.iter().flat_map(cut).collect();
        }
        let volume: f64 = pieces.iter().map(Polytope::volume).sum();
        assert!(
            (volume - cube(n).volume()).abs() < 1e-6,
            "seed {seed}: {volume}"
        );
        for piece in &pieces {
            assert!(piece.vertices().all(|it| piece.facets().excess(it) < 1e-12));
        }
    }
}
