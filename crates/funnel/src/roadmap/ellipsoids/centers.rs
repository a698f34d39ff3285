//! Lemma 8: an equilibrium inside some regions and clear of the obstacles.

use proviso_model::Shape;

use super::plant::{Equilibrium, Matrix, Plane, Plant, Vector};
use super::sdp::{Form, Program};
use super::shapes::Part;

/// How often a centre is moved away from what it must avoid.
const MOST_DETOURS: usize = 4;

/// An equilibrium in all of these parts, none of which is a union, and outside the `avoided` shapes.
///
/// Conditions (21), (22) and (24) are convex, and their analytic centre lies deep inside them.
/// Condition (23) is not, so the faces of the nearest obstacle are tried in turn.
pub fn find(plant: &Plant, within: &[&Shape], avoided: &[&Shape]) -> Option<Equilibrium> {
    let parts = within.iter().map(|it| convex_core(it));
    let mut parts: Vec<Part> = parts
        .flat_map(|it| Part::all_of(&it, plant.size()))
        .collect();
    let obstacles = || avoided.iter().flat_map(|it| it.parts());
    let nearest = |center: &Equilibrium| {
        let distances = obstacles().map(|it| (it.signed_distance(center.state.as_slice()), it));
        distances.min_by(|a, b| a.0.total_cmp(&b.0))
    };
    let depth = |center: &Equilibrium| {
        let depths = within
            .iter()
            .map(|it| -it.signed_distance(center.state.as_slice()));
        depths.fold(f64::INFINITY, f64::min)
    };
    let room = |it: &Equilibrium| nearest(it).map_or(f64::INFINITY, |it| it.0).min(depth(it));
    let mut center = analytic_center(plant, &parts)?;
    let mut best = center.clone();
    for _ in 0..MOST_DETOURS {
        let is_near = |distance: f64| {
            distance <= 0.0 || !within.is_empty() && distance < depth(&center) / 2.0
        };
        let Some((_, obstacle)) = nearest(&center).filter(|it| is_near(it.0)) else {
            break;
        };
        let faces = Part::all_of(obstacle, plant.size())
            .remove(0)
            .outsides(plant.size());
        let trials = faces.into_iter().filter_map(|face| {
            let narrowed = [&parts[..], &[Part::Polytope(vec![face])]].concat();
            Some((analytic_center(plant, &narrowed)?, narrowed))
        });
        let Some(trial) = trials.max_by(|a, b| room(&a.0).total_cmp(&room(&b.0))) else {
            break;
        };
        (center, parts) = trial;
        if room(&center) > room(&best) {
            best = center.clone();
        }
    }
    (room(&best) > 0.0).then_some(best)
}

/// A convex shape inside a part: the part itself, or a large disc in a concave polygon.
fn convex_core(part: &Shape) -> Shape {
    let Shape::Polygon(corners) = part else {
        return part.clone();
    };
    let turns_left = |i: usize| {
        let [a, b, c] = [0, 1, 2].map(|k| corners[(i + k) % corners.len()]);
        (b[0] - a[0]) * (c[1] - b[1]) >= (b[1] - a[1]) * (c[0] - b[0])
    };
    if (0..corners.len()).all(turns_left) {
        return part.clone();
    }
    let extent = part.bounding_box();
    let along = |axis: usize, step: u32| {
        extent[axis].low + extent[axis].width() * (f64::from(step) + 0.5) / 48.0
    };
    let points = (0..48 * 48).map(|it| vec![along(0, it % 48), along(1, it / 48)]);
    let discs = points.map(|center| (-part.signed_distance(&center), center));
    match discs.max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((radius, center)) if radius > 0.0 => Shape::Circle { center, radius },
        _ => part.clone(),
    }
}

fn analytic_center(plant: &Plant, parts: &[Part]) -> Option<Equilibrium> {
    let Plant {
        origin,
        state_directions,
        input_directions,
        ..
    } = plant;
    let mut program = Program::default();
    let steps = program.matrix(state_directions.ncols(), 1);
    let mut is_possible = true;
    let mut keep = |program: &mut Program, plane: &Plane, point: &Vector, directions: &Matrix| {
        let slopes = directions.tr_mul(&plane.normal);
        match slopes.norm() {
            size if size > 1e-9 * plane.normal.norm() * directions.norm() => {
                let slopes = Matrix::from_column_slice(slopes.len(), 1, slopes.as_slice());
                let half = Matrix::from_element(1, 1, -0.5 / size);
                program
                    .require(Form::number(plane.gap(point) / size).cross(&slopes, &steps, &half));
            }
            _ => is_possible &= plane.gap(point) >= 0.0,
        }
    };
    (plant.limits.iter()).for_each(|it| keep(&mut program, it, &origin.input, input_directions));
    let mut faces = plant.walls.clone();
    for part in parts {
        match part {
            Part::Polytope(own) => faces.extend_from_slice(own),
            Part::Polygon(corners) => {
                for (a, b) in corners.iter().zip(corners.iter().cycle().skip(1)) {
                    let normal = [b[1] - a[1], a[0] - b[0]];
                    faces.push(Plane::new(
                        &normal,
                        normal[0] * a[0] + normal[1] * a[1],
                        plant.size(),
                    ));
                }
            }
            Part::Ellipsoid { center, rows } => {
                // By the Schur complement, |r| < 1 is [1 rᵀ; r I] > 0.
                let (seen, offset) = (rows.nrows(), rows * (&origin.state - center));
                let mut constant = Matrix::identity(seen + 1, seen + 1);
                constant.view_mut((0, seen), (seen, 1)).copy_from(&offset);
                constant.fill_lower_triangle_with_upper_triangle();
                let slopes = (rows * state_directions).transpose();
                let last = Matrix::from_fn(1, seen + 1, |_, j| f64::from(j == seen));
                let left = slopes.resize_horizontally(seen + 1, 0.0);
                program.require(Form::new(constant).cross(&left, &steps, &last));
            }
        }
    }
    (faces.iter()).for_each(|it| keep(&mut program, it, &origin.state, state_directions));
    if state_directions.ncols() == 0 {
        return is_possible.then(|| origin.clone());
    }
    is_possible.then_some(())?;
    let solution = program.solve(&Form::number(0.0), 1e-2)?;
    Some(plant.moved(origin, &steps.value(&solution).column(0).into()))
}
