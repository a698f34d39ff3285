//! A mission, and a run of it, as one image.

use std::collections::BTreeSet;
use std::f64::consts::TAU;

use proviso_model::{Mission, Robot, Shape};
use proviso_sim::Run;

use super::pen::Pen;
use super::plane::{Color, FLOOR, Plane, Point, WALL, mode_color};

/// The longer side of the plot, and the margins around it, in pixels.
const PLOT: f64 = 1100.0;
const LEFT: f64 = 70.0;
const TOP: f64 = 64.0;
const RIGHT: f64 = 30.0;
const BOTTOM: f64 = 56.0;
const LEGEND_ROW: f64 = 26.0;
const TEXT: f64 = 16.0;
const INK: Color = [30, 34, 40];
const REGION: Color = [96, 110, 140];
const SOLID: Color = [150, 90, 40];
const FAULT: Color = [210, 0, 30];

/// A PNG image of the mission's world, with named regions, axes and the start; and the path of
/// `run`, coloured by mode. It shows the first two state variables, or the only one against time.
pub fn picture(mission: &Mission, run: Option<&Run>) -> Vec<u8> {
    let rows = run.iter().flat_map(|run| run.trace.rows());
    let modes: BTreeSet<usize> = rows.filter_map(|row| row.context.mode).collect();
    let entry = |mode: usize| (&*mission.context.modes[mode], mode_color(Some(mode)));
    let legend: Vec<_> = modes.into_iter().map(entry).collect();
    let title = title(
        &mission.name,
        run.map(|it| (it.duration, it.faults.is_empty())),
    );
    draw(Plane::new(mission, run), &title, &legend, |sheet| {
        sheet.draw_motion(mission, run, mode_color)
    })
}

/// `run` is the duration, and whether it passed.
pub(super) fn title(name: &str, run: Option<(f64, bool)>) -> String {
    match run {
        Some((duration, true)) => format!("{name}: {duration} s, passed"),
        Some((duration, false)) => format!("{name}: {duration} s, failed"),
        None => name.to_owned(),
    }
}

/// Draws the plane's world, with what `motion` adds under the regions' names.
pub(super) fn draw(
    plane: Plane,
    title: &str,
    legend: &[(&str, Color)],
    motion: impl FnOnce(&mut Sheet),
) -> Vec<u8> {
    let size = plane.fit(PLOT);
    let width = (LEFT + size[0] + RIGHT).max(600.0);
    let places = lay_out_legend(legend, width);
    let legend_height = places.last().map_or(0.0, |place| place[1] + LEGEND_ROW);
    let pen = Pen::new([width, TOP + size[1] + BOTTOM + legend_height].map(|side| side as u32));
    let mut sheet = Sheet { pen, plane, size };
    sheet.draw_world();
    sheet.draw_axes();
    motion(&mut sheet);
    sheet.draw_names();
    let pen = &mut sheet.pen;
    pen.write(title, [LEFT, 22.0], 1.25 * TEXT, 0.0, INK);
    for (&(name, color), [x, y]) in legend.iter().zip(places) {
        let y = y + TOP + size[1] + BOTTOM + 6.0;
        pen.stroke(&[vec![[x, y], [x + 24.0, y]]], false, color, 1.0, 4.0);
        pen.write(name, [x + 32.0, y], TEXT, 0.0, INK);
    }
    pen.to_png()
}

/// The place of each entry below the plot.
fn lay_out_legend(legend: &[(&str, Color)], width: f64) -> Vec<Point> {
    let (ruler, mut next) = (Pen::new([1, 1]), [LEFT, 0.0]);
    let places = legend.iter().map(|(name, _)| {
        let length = 56.0 + ruler.measure(name, TEXT);
        if next[0] > LEFT && next[0] + length > width {
            next = [LEFT, next[1] + LEGEND_ROW];
        }
        let place = next;
        next[0] += length;
        place
    });
    places.collect()
}

pub(super) struct Sheet<'a> {
    pen: Pen,
    plane: Plane<'a>,
    /// The plot's width and height.
    size: Point,
}

impl Sheet<'_> {
    fn pixel(&self, point: Point) -> Point {
        let Plane { low, high, .. } = self.plane;
        let [x, y] = [0, 1].map(|axis| (point[axis] - low[axis]) / (high[axis] - low[axis]));
        [LEFT + x * self.size[0], TOP + (1.0 - y) * self.size[1]]
    }

    fn outlines(&self, shape: &Shape) -> Vec<Vec<Point>> {
        let loops = self.plane.outlines(shape).into_iter();
        loops
            .map(|corners| {
                corners
                    .into_iter()
                    .map(|corner| self.pixel(corner))
                    .collect()
            })
            .collect()
    }

    fn draw_world(&mut self) {
        let size = self.size.map(|side| side as u32);
        self.pen.paste(
            [LEFT as u32, TOP as u32],
            size[0],
            &self.plane.ground_pixels(size),
        );
        for obstacle in &self.plane.mission.world.obstacles {
            // One with more dimensions blocks only part of what lies behind its outline.
            let opacity = if obstacle.dimension() > 2 { 0.4 } else { 1.0 };
            self.pen.fill(&self.outlines(obstacle), WALL, opacity);
        }
        for region in self.plane.shaped_regions() {
            let (loops, color) = (
                self.outlines(&region.shape),
                if region.solid { SOLID } else { REGION },
            );
            self.pen
                .fill(&loops, color, if region.solid { 0.5 } else { 0.14 });
            self.pen.stroke(&loops, true, color, 0.9, 1.3);
        }
        for region in 0..self.plane.mission.regions.len() {
            if let Some(sector) = self.plane.facing(region) {
                let sector = [sector.into_iter().map(|it| self.pixel(it)).collect()];
                self.pen.fill(&sector, REGION, 0.45);
                self.pen.stroke(&sector, true, REGION, 0.9, 1.0);
            }
        }
    }

    /// Draws the path of a run of `mission`, with the colour of each mode; or else its start.
    pub fn draw_motion(
        &mut self,
        mission: &Mission,
        run: Option<&Run>,
        color: impl Fn(Option<usize>) -> Color,
    ) {
        let Some(run) = run else {
            return (mission.start.iter()).for_each(|start| {
                self.draw_body(mission, &start.state, 0.0, FLOOR, Some("start"))
            });
        };
        let mut legs: Vec<(Option<usize>, Vec<Point>)> = Vec::new();
        for row in run.trace.rows() {
            let point = self.pixel(self.plane.place(&row));
            let apart = |last: &Point| (point[0] - last[0]).hypot(point[1] - last[1]) > 1.0;
            if let Some((_, line)) = legs
                .last_mut()
                .filter(|(_, line)| line.last().is_some_and(apart))
            {
                line.push(point);
            }
            if legs
                .last()
                .is_none_or(|(mode, _)| *mode != row.context.mode)
            {
                legs.push((row.context.mode, vec![point]));
            }
        }
        for (mode, line) in legs {
            self.pen.stroke(&[line], false, color(mode), 0.9, 3.0);
        }
        let mut rows = run.trace.rows();
        let failures = run.faults.iter().filter_map(|fault| {
            run.trace
                .rows()
                .find(|row| row.time >= fault.time)
                .map(|row| (row, fault.kind.name()))
        });
        if let (Some(first), Some(last)) = (rows.next(), rows.next_back()) {
            self.draw_body(
                mission,
                last.state,
                last.time,
                color(last.context.mode),
                None,
            );
            self.draw_body(mission, first.state, 0.0, FLOOR, Some("start"));
        }
        failures.for_each(|(row, kind)| {
            self.draw_body(mission, row.state, row.time, FAULT, Some(kind))
        });
    }

    /// The footprint to scale, or a dot if that is too small to see.
    fn draw_body(
        &mut self,
        mission: &Mission,
        state: &[f64],
        time: f64,
        color: Color,
        label: Option<&str>,
    ) {
        let center = self.pixel([state[0], state.get(1).copied().unwrap_or(time)]);
        let radius =
            (self.pixel([state[0] + mission.system.radius(), 0.0])[0] - center[0]).max(5.0);
        let rim = |angle: f64| {
            [
                center[0] + radius * angle.cos(),
                center[1] - radius * angle.sin(),
            ]
        };
        let robot = mission.robot();
        let polygon = robot
            .as_ref()
            .filter(|it| it.polygon().is_some() && radius > 5.0);
        let outline = [match polygon {
            Some(robot) => (robot.outline(state).into_iter())
                .map(|it| self.pixel(it))
                .collect(),
            None => (0..48).map(|k| rim(f64::from(k) * TAU / 48.0)).collect(),
        }];
        self.pen.fill(&outline, color, 0.85);
        self.pen.stroke(&outline, true, INK, 1.0, 1.5);
        if robot.as_ref().is_some_and(|robot| !robot.is_holonomic()) {
            let nose = polygon
                .and_then(Robot::polygon)
                .map_or(rim(state[2]), |corners| {
                    let ahead = corners.iter().map(|it| it[0]).fold(0.0, f64::max);
                    let (sin, cos) = state[2].sin_cos();
                    self.pixel([state[0] + ahead * cos, state[1] + ahead * sin])
                });
            self.pen.stroke(&[vec![center, nose]], false, INK, 1.0, 1.5);
        }
        if let Some(label) = label {
            self.pen.write(
                label,
                [center[0], center[1] + radius + 11.0],
                0.85 * TEXT,
                0.5,
                INK,
            );
        }
    }

    /// Clears what has spilled over the plot's edges, and draws the frame, grid and numbers.
    fn draw_axes(&mut self) {
        let (right, bottom) = (LEFT + self.size[0], TOP + self.size[1]);
        let frame = vec![[LEFT, TOP], [LEFT, bottom], [right, bottom], [right, TOP]];
        let [width, height] = [self.pen.pixmap.width(), self.pen.pixmap.height()].map(f64::from);
        self.pen.fill(
            &[
                vec![[0.0, 0.0], [width, 0.0], [width, height], [0.0, height]],
                frame.clone(),
            ],
            FLOOR,
            1.0,
        );
        for axis in 0..2 {
            for (value, text) in self.plane.ticks(axis, self.size[axis] / 55.0) {
                let at = self.pixel([value; 2])[axis].floor() + 0.5;
                let (line, label, align) = match axis {
                    0 => (
                        vec![[at, TOP], [at, bottom + 5.0]],
                        [at, bottom + 17.0],
                        0.5,
                    ),
                    _ => (vec![[LEFT - 5.0, at], [right, at]], [LEFT - 9.0, at], 1.0),
                };
                self.pen.stroke(&[line], false, INK, 0.1, 1.0);
                self.pen.write(&text, label, 0.85 * TEXT, align, INK);
            }
        }
        self.pen.stroke(&[frame], true, INK, 0.6, 1.0);
        self.pen.write(
            &self.plane.labels[0],
            [(LEFT + right) / 2.0, bottom + 39.0],
            0.85 * TEXT,
            0.5,
            INK,
        );
        self.pen.write(
            &self.plane.labels[1],
            [12.0, TOP - 14.0],
            0.85 * TEXT,
            0.0,
            INK,
        );
    }

    /// Puts each region's name by it, clear of the names before it if that can be done.
    fn draw_names(&mut self) {
        let mut taken: Vec<(Point, f64)> = Vec::new();
        for region in self.plane.shaped_regions() {
            let [x, y] = self.pixel(self.plane.anchor(&region.shape));
            let half = self.pen.measure(&region.name, TEXT) / 2.0;
            let top = self.outlines(&region.shape)[0]
                .iter()
                .map(|corner| corner[1])
                .fold(y, f64::min);
            // The robot comes to rest in the middle, so the name goes above.
            let y = if y - top < 90.0 {
                top - 0.7 * TEXT
            } else {
                y - 2.0 * TEXT
            };
            let x = x.min(f64::from(self.pen.pixmap.width()) - half).max(half);
            let clear = |y: &f64| {
                taken.iter().all(|(other, reach)| {
                    (other[0] - x).abs() > reach + half + 4.0 || (other[1] - y).abs() > TEXT
                })
            };
            let y = [0.0, -1.1, 1.1, -2.2, 2.2]
                .map(|rows| y + rows * TEXT)
                .into_iter()
                .find(clear)
                .unwrap_or(y);
            self.pen.write(&region.name, [x, y], TEXT, 0.5, INK);
            taken.push(([x, y], half));
        }
    }
}
