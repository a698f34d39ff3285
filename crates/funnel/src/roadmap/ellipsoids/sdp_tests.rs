//! The barrier method against known answers and against Clarabel.

use std::io::Write;
use std::process::{Command, Stdio};

use super::*;

/// Numbers in (-1, 1) that look random.
fn noise(rows: usize, columns: usize, seed: usize) -> Matrix {
    Matrix::from_fn(rows, columns, |i, j| {
        (((1 + i + 31 * j + 977 * seed) as f64).sin() * 43_758.5).fract()
    })
}

#[test]
fn the_least_multiple_of_the_identity_above_a_matrix_is_its_top_eigenvalue() {
    for size in 1..8 {
        let (matrix, mut program) = (noise(size, size, size).symmetric_part(), Program::default());
        let top = program.diagonal(1);
        program.require(Form::new(-&matrix).multiple(&top, &Matrix::identity(size, size)));
        let solution = program
            .solve(&Form::number(0.0).trace(1.0, &top), 1e-7)
            .unwrap();
        assert!((solution[0] - matrix.symmetric_eigenvalues().max()).abs() < 1e-6);
    }
}

/// Lemma 10's program for a random system, with an unstable mode that no input reaches if
/// `is_hopeless`. The solution's cost is the negated trace of Z.
fn lemma_10(seed: usize, is_hopeless: bool) -> (Program, Form) {
    let (n, m) = (2 + seed % 4, 1 + seed % 2);
    let (mut a, mut b, identity) = (
        noise(n, n, seed),
        noise(n, m, seed + 100),
        Matrix::identity(n, n),
    );
    if is_hopeless {
        a.row_mut(0).fill(0.0);
        b.row_mut(0).fill(0.0);
    }
    let mut program = Program::default();
    let (z, y) = (program.symmetric(n), program.matrix(m, n));
    let decay = Form::zero(n).cross(&(-a.transpose() - &identity * 0.1), &z, &identity);
    program.require(decay.cross(&-b.transpose(), &y, &identity));
    program.require(Form::new(identity.clone()).square(-1.0, &z, &identity));
    program.require(Form::new(&identity * -1e-2).square(1.0, &z, &identity));
    let states = Matrix::identity(n, n + 1);
    for input in 0..m {
        let corner = Matrix::from_fn(n + 1, n + 1, |i, j| 9.0 * f64::from(i == n && j == n));
        let pick = Matrix::from_fn(m, n + 1, |i, j| f64::from(i == input && j == n));
        program.require(
            Form::new(corner)
                .square(1.0, &z, &states)
                .cross(&pick, &y, &states),
        );
    }
    (program, Form::number(0.0).trace(-1.0, &z))
}

/// Reads a program on each line, and prints its least cost, `inf`, or `nan` if Clarabel gives up.
const CLARABEL: &str = "
import json, sys, clarabel, numpy, scipy.sparse as sparse
for line in sys.stdin.readlines():
    cost, forms = json.loads(line)
    rows, cones = [], []
    for form in forms:
        size = round(len(form[0]) ** 0.5)
        cones.append(clarabel.PSDTriangleConeT(size))
        for j in range(size):
            rows += [[it[j * size + i] * (1 if i == j else 2 ** 0.5) for it in form] for i in range(j + 1)]
    rows, settings = numpy.array(rows), clarabel.DefaultSettings()
    settings.verbose = False
    zero, a = sparse.csc_matrix((len(cost), len(cost))), sparse.csc_matrix(-rows[:, 1:])
    found = clarabel.DefaultSolver(zero, numpy.array(cost), a, rows[:, 0], cones, settings).solve()
    status = str(found.status)
    print('inf' if 'Infeasible' in status else found.obj_val if 'Solved' in status else 'nan')
";

#[proviso_testing::needs(python)]
#[test]
fn clarabel_finds_the_same_optima_and_the_same_infeasible_programs() {
    let python = std::env::var_os("PROVISO_PYTHON").unwrap();
    let programs = Vec::from_iter((0..40).map(|seed| lemma_10(seed, seed % 5 == 0)));
    let mut command = Command::new(python);
    command.args(["-c", CLARABEL]).stdin(Stdio::piped());
    let mut peer = command.stdout(Stdio::piped()).spawn().unwrap();
    let mut pipe = peer.stdin.take().unwrap();
    for (program, cost) in &programs {
        let unit = |number: usize| DVector::from_fn(program.count, |i, _| f64::from(i == number));
        let written = |form: &Form| {
            let parts = (0..program.count).map(|it| form.change(&unit(it)));
            let all = [form.constant.clone()].into_iter().chain(parts);
            Vec::from_iter(all.map(|it| it.as_slice().to_vec()))
        };
        let forms = Vec::from_iter(program.forms.iter().map(|it| written(&it.0)));
        writeln!(
            pipe,
            "[{:?}, {forms:?}]",
            cost.coefficients(program.count).as_slice()
        )
        .unwrap();
    }
    drop(pipe);
    let answers = String::from_utf8(peer.wait_with_output().unwrap().stdout).unwrap();
    let answers = Vec::from_iter(answers.lines().map(|it| it.parse::<f64>().unwrap()));
    assert_eq!(answers.len(), programs.len());
    println!("{answers:.3?}");
    assert!(answers.iter().filter(|it| it.is_nan()).count() <= 8);
    let feasible = answers.iter().filter(|it| it.is_finite()).count();
    assert!((15..=32).contains(&feasible), "{answers:?}");
    for (seed, ((program, cost), theirs)) in programs.iter().zip(answers).enumerate() {
        let ours = program
            .solve(cost, 1e-6)
            .map_or(f64::INFINITY, |it| cost.change(&it)[0]);
        assert!(seed % 5 != 0 || ours.is_infinite(), "{seed}");
        assert!(
            theirs.is_nan() || ours == theirs || (ours - theirs).abs() < 1e-5,
            "{seed}: {ours}, {theirs}"
        );
    }
}
