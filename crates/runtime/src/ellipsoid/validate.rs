//! Checks that keep a step from panicking, whatever a file holds.

use proviso_model::{Engine, Mission, System};

use super::{Ellipsoid, EllipsoidController, QuadraticLaw};

impl EllipsoidController {
    pub(crate) fn validate(&self, mission: &Mission) -> Result<(), String> {
        let require = |holds: bool, what: &str| match holds {
            true => Ok(()),
            false => Err(format!("its {what} not fit its mission")),
        };
        let is_affine = matches!(mission.system, System::Affine(_));
        require(is_affine && mission.engine == Engine::Funnel, "engine does")?;
        let (n, m) = (
            mission.system.state_dimension(),
            mission.system.input_dimension(),
        );
        let has =
            |row: &[f64], length: usize| row.len() == length && row.iter().all(|it| it.is_finite());
        let is = |matrix: &[Vec<f64>], rows: usize, columns: usize| {
            matrix.len() == rows && matrix.iter().all(|row| has(row, columns))
        };
        let law_fits = |law: &QuadraticLaw| {
            is(&law.lyapunov, n, n)
                && is(&law.gain, m, n)
                && is(&law.delay_weight, m, m)
                && is(&law.jump_weight, m, m)
                && has(&law.error_weights, n)
                && has(&law.disturbance_weights, n)
                && has(&[law.rate, law.core, law.lookahead], 3)
        };
        require(self.laws.iter().all(law_fits), "laws do")?;
        self.switching.validate(mission, self.funnels.len())?;
        let funnel_fits = |(number, funnel): (u32, &Ellipsoid)| {
            let zone = self.switching.zones.get(funnel.zone as usize);
            (funnel.law as usize) < self.laws.len()
                && has(&funnel.center, n)
                && has(&funnel.input, m)
                && funnel.radius.is_finite()
                && zone.is_some_and(|it| it.funnels.contains(&number))
        };
        let mut funnels = (0..).zip(&self.funnels);
        require(
            !self.funnels.is_empty() && funnels.all(funnel_fits),
            "funnels do",
        )
    }
}
