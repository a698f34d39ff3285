//! How a robot's base really moves: acceleration limits, lag and slip.

use proviso_model::Robot;

/// A lagging velocity reaches its command when it is this near, in m/s or rad/s. Otherwise a robot
/// would never come to rest.
const SETTLED: f64 = 1e-3;

/// How much of its bounds on slip and lag a base is using. The default uses none.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Traction {
    /// The planar slip, in the body's frame and the unit disc.
    pub slip: [f64; 2],
    /// The slip of the turn rate, from -1 to 1.
    pub turn_slip: f64,
    /// The speed's time constant while it falls and while it rises, each from 0 to 1.
    pub speed_lag: [f64; 2],
    /// The same for the signed turn rate.
    pub turn_lag: [f64; 2],
}

/// A velocity that closes a gap to its command, over some time.
struct Ramp {
    /// How long it keeps changing.
    lasts: f64,
    /// The share of the gap that is still open at the end, and on average.
    left_at_end: f64,
    left_on_average: f64,
}

impl Ramp {
    /// The exact solution of d|gap|/dt = -min(|gap| / `lag`, `rate`).
    fn new(gap: f64, rate: Option<f64>, lag: f64, time: f64) -> Self {
        let gap = gap.abs();
        let knee = rate.map_or(gap, |rate| gap.min(rate * lag));
        if lag == 0.0 || knee <= SETTLED {
            return Self::linear(gap, rate, time);
        }
        let straight = rate.map_or(0.0, |rate| (gap - knee) / rate);
        if straight >= time {
            return Self::linear(gap, rate, time);
        }
        let settles = lag * (knee / SETTLED).ln();
        let curved = settles.min(time - straight);
        let left = knee * (-curved / lag).exp();
        let area = (gap + knee) / 2.0 * straight + lag * (knee - left);
        Self {
            lasts: straight + curved,
            left_at_end: if curved < settles { left / gap } else { 0.0 },
            left_on_average: area / (gap * time),
        }
    }

    fn linear(gap: f64, rate: Option<f64>, time: f64) -> Self {
        let needs = rate.map_or(0.0, |rate| gap / rate);
        let lasts = needs.min(time);
        let left_at_end = if needs > time {
            1.0 - time / needs
        } else {
            0.0
        };
        let left_on_average = (1.0 + left_at_end) / 2.0 * lasts / time;
        Self {
            lasts,
            left_at_end,
            left_on_average,
        }
    }
}

/// Moves a holonomic robot.
pub(crate) fn slide(
    robot: &Robot,
    traction: &Traction,
    state: &mut [f64],
    velocity: &mut [f64; 2],
    input: &[f64],
    push: &[f64],
    time: f64,
) {
    let gap = [0, 1].map(|i| velocity[i] - input[i]);
    let speeds_up = gap[0] * velocity[0] + gap[1] * velocity[1] <= 0.0;
    let lag = robot.lag() * traction.speed_lag[usize::from(speeds_up)];
    let ramp = Ramp::new(gap[0].hypot(gap[1]), robot.max_acceleration(), lag, time);
    let moving = if input == [0.0; 2] { ramp.lasts } else { time };
    let step = [0, 1].map(|i| (input[i] + gap[i] * ramp.left_on_average) * time);
    let slip = robot.slip() * step[0].hypot(step[1]);
    for i in 0..2 {
        state[i] += step[i] + push[i] * moving + slip * traction.slip[i];
        velocity[i] = input[i] + gap[i] * ramp.left_at_end;
    }
}

/// Moves a unicycle.
pub(crate) fn drive(
    robot: &Robot,
    traction: &Traction,
    state: &mut [f64],
    velocity: &mut [f64; 2],
    input: &[f64],
    push: &[f64],
    time: f64,
) {
    let rates = [robot.max_acceleration(), robot.max_turn_acceleration()];
    let speeds_up = (input[0] - velocity[0]) * velocity[0] >= 0.0;
    let lags = [
        traction.speed_lag[usize::from(speeds_up)],
        traction.turn_lag[usize::from(input[1] > velocity[1])],
    ];
    let mut moving = if input == [0.0; 2] { 0.0 } else { time };
    let [length, turn] = [0, 1].map(|i| {
        let gap = velocity[i] - input[i];
        let ramp = Ramp::new(gap, rates[i], robot.lag() * lags[i], time);
        moving = moving.max(ramp.lasts);
        velocity[i] = input[i] + gap * ramp.left_at_end;
        (input[i] + gap * ramp.left_on_average) * time
    });
    let turn = turn + robot.turn_slip() * traction.turn_slip * (turn.abs() + length.abs());
    // The chord of the arc.
    let half = turn / 2.0;
    let chord = if half == 0.0 {
        length
    } else {
        length * half.sin() / half
    };
    let [ahead, aside] = traction.slip.map(|it| it * robot.slip() * chord.abs());
    let (sin, cos) = (state[2] + half).sin_cos();
    state[0] += (chord + ahead) * cos - aside * sin + push[0] * moving;
    state[1] += (chord + ahead) * sin + aside * cos + push[1] * moving;
    state[2] += turn;
}
