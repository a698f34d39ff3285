//! The dynamics under one input, enclosed over boxes. Lengths are in finest cells, from the origin.

use proviso_model::Expression;
use proviso_runtime::grid::{Axis, Boundary, MAX_AXES};

use super::interval::Interval;
use super::terms::{Id, Term, Terms};

pub type Vector = [Interval; MAX_AXES];
pub type Matrix = [Vector; MAX_AXES];

pub const ZEROS: Vector = [Interval::ZERO; MAX_AXES];

/// The derivative of the state in continuous time, and the next state in discrete time.
pub struct Field {
    axes: Vec<Axis>,
    is_continuous: bool,
    constants: Vec<Interval>,
    /// The terms to compute for the values, and then for the slopes.
    programs: [Vec<(Id, Term)>; 2],
    values: Vec<Id>,
    /// Each entry of the Jacobian that is not zero: its row, column, term and change of units.
    slopes: Vec<(usize, usize, Id, Interval)>,
    /// In discrete time, each next value less the present one, if the expression shows it.
    shifts: Vec<Option<Id>>,
    cells_per_unit: Vec<Interval>,
    /// The periodic variables at whose ends the derivative may jump.
    seams: Vec<usize>,
    /// For each variable, whether moving along it just moves the whole motion along.
    pub ignores: Vec<bool>,
    pub is_affine: bool,
    /// False if a constant part is undefined, as after a division by a zero input.
    pub is_defined: bool,
}

impl Field {
    pub fn new(dynamics: &[Expression], input: &[f64], axes: &[Axis], is_continuous: bool) -> Self {
        let mut terms = Terms::default();
        let values: Vec<Id> = dynamics.iter().map(|it| terms.of(it, input)).collect();
        let variables = 0..axes.len();
        let shifts: Vec<_> = (variables.clone())
            .map(|i| terms.without(values[i], i).filter(|_| !is_continuous))
            .collect();
        let ignores = |variable: usize| {
            let mut roots = values.clone();
            roots[variable] = shifts[variable].unwrap_or(values[variable]);
            (is_continuous || shifts[variable].is_some()) && !terms.mentions(&roots, variable)
        };
        let ignores = variables.clone().map(ignores).collect();
        let is_seam = |&i: &usize| {
            let length = axes[i].width * f64::from(axes[i].count);
            is_continuous
                && axes[i].boundary == Boundary::Wrap
                && !terms.repeats(&values, i, length)
        };
        let seams: Vec<_> = variables.clone().filter(is_seam).collect();
        let inverse = |axis: &Axis| Interval::point(axis.width).reciprocal();
        let cells_per_unit: Vec<_> = axes.iter().map(inverse).collect();
        let mut slopes = Vec::new();
        for (row, &value) in values.iter().enumerate() {
            for (column, axis) in axes.iter().enumerate() {
                let slope = terms.derivative(value, column);
                if terms.constant(slope) != Some(Interval::ZERO) {
                    slopes.push((row, column, slope, cells_per_unit[row].times(axis.width)));
                }
            }
        }
        let first = terms.used_by(values.iter().chain(shifts.iter().flatten()).copied());
        let second = terms.used_by(slopes.iter().map(|slope| slope.2));
        let program = |is_needed: &dyn Fn(Id) -> bool| {
            let all = terms.terms.iter().copied().enumerate();
            let is_constant = |id| terms.constant(id).is_some_and(Interval::is_finite);
            all.filter(|&(id, _)| is_needed(id) && !is_constant(id))
                .collect::<Vec<_>>()
        };
        let programs = [
            program(&|id| first[id]),
            program(&|id| second[id] && !first[id]),
        ];
        Self {
            axes: axes.to_vec(),
            is_continuous,
            is_affine: seams.is_empty() && slopes.iter().all(|it| terms.constant(it.2).is_some()),
            is_defined: (programs[0].iter()).all(|&(id, _)| terms.constant(id).is_none()),
            constants: terms.values,
            programs,
            values,
            slopes,
            shifts,
            cells_per_unit,
            seams,
            ignores,
        }
    }

    pub fn dimension(&self) -> usize {
        self.axes.len()
    }

    pub fn evaluator(&self) -> Evaluator<'_> {
        Evaluator {
            field: self,
            terms: self.constants.clone(),
            crossed_seam: false,
        }
    }
}

/// Room to evaluate a [`Field`]. Slopes and shifts are those of the last box whose values were found.
pub struct Evaluator<'a> {
    pub field: &'a Field,
    terms: Vec<Interval>,
    crossed_seam: bool,
}

impl Evaluator<'_> {
    /// The field over a box; `None` if it may be undefined there.
    pub fn values(&mut self, cells: &Vector) -> Option<Vector> {
        self.crossed_seam = false;
        self.across_seams(cells, &self.field.seams)
    }

    fn across_seams(&mut self, cells: &Vector, seams: &[usize]) -> Option<Vector> {
        let Some((&axis, rest)) = seams.split_first() else {
            return self.within_range(cells);
        };
        let count = f64::from(self.field.axes[axis].count);
        let turns = (cells[axis].low / count).floor();
        let shifted = cells[axis] - Interval::point(turns * count);
        let mut part = *cells;
        part[axis] = shifted.meet(Interval::new(0.0, count));
        let mut values = self.across_seams(&part, rest)?;
        if shifted.high >= count {
            self.crossed_seam = true;
            part[axis] = Interval::new(0.0, (shifted.high - count).min(count));
            let others = self.across_seams(&part, rest)?;
            values = std::array::from_fn(|i| values[i].hull(others[i]));
        }
        Some(values)
    }

    fn within_range(&mut self, cells: &Vector) -> Option<Vector> {
        let field = self.field;
        let mut state = ZEROS;
        for (i, axis) in field.axes.iter().enumerate() {
            state[i] = Interval::point(axis.origin) + cells[i].times(axis.width);
        }
        self.run(&field.programs[0], &state)?;
        let mut values = ZEROS;
        for (i, &id) in field.values.iter().enumerate() {
            values[i] = self.terms[id];
            if !field.is_continuous {
                values[i] = values[i] - Interval::point(field.axes[i].origin);
            }
            values[i] = values[i] * field.cells_per_unit[i];
            if !values[i].is_finite() || !state[i].is_finite() {
                return None;
            }
        }
        Some(values)
    }

    fn run(&mut self, program: &[(Id, Term)], state: &[Interval]) -> Option<()> {
        for &(id, term) in program {
            self.terms[id] = Some(term.enclose(&self.terms, state)).filter(|it| it.is_finite())?;
        }
        Some(())
    }

    /// Writes the Jacobian's entries that are not always zero. Fails if the field may not be Lipschitz.
    pub fn slopes(&mut self, jacobian: &mut Matrix) -> Option<()> {
        if self.crossed_seam {
            return None;
        }
        self.run(&self.field.programs[1], &[])?;
        for &(row, column, id, units) in &self.field.slopes {
            jacobian[row][column] = Some(self.terms[id] * units).filter(|it| it.is_finite())?;
        }
        Some(())
    }

    /// In discrete time, how far each variable moves.
    pub fn shifts(&self) -> Vector {
        let mut shifts = [Interval::EVERYTHING; MAX_AXES];
        for (i, id) in self.field.shifts.iter().enumerate() {
            if let Some(id) = id {
                shifts[i] = self.terms[*id] * self.field.cells_per_unit[i];
            }
        }
        shifts
    }
}
