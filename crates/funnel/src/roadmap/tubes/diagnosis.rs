//! How much room the tube law needs, and how much of it each error costs.

use proviso_engine::in_words;
use proviso_runtime::funnel::Point;
use proviso_runtime::tube::{ErrorBounds, TubeLaw};
use proviso_runtime::{Cause, Explanation, TroubleSpot};

use super::margins::{self, TubeNeeds};
use super::site::{Site, point};
use crate::roadmap::balls::diagnosis::{Needs, at_least, blocked_start, diagnose, rounded_up};
use crate::roadmap::balls::space::{Scale, Space};
use crate::roadmap::balls::survey::Survey;
use crate::roadmap::{Diagnosis, Setting};
use crate::words::coordinates;

/// The clearance that a disc needs.
fn resting_room(law: &TubeLaw) -> f64 {
    1.02 * law.core + law.reserve
}

/// The width of the narrowest straight passage, and of the body in it.
fn gap(site: &Site, law: &TubeLaw) -> (f64, f64) {
    let (footprint, beside) = (&site.footprint, 2.0 * resting_room(law) + site.scale.finest);
    let least = 2.0 * footprint.swept(0.0).half_width();
    if site.robot.is_holonomic() {
        let sway = if footprint.corners.is_empty() {
            0.0
        } else {
            2.0 * footprint.outer * law.errors.heading
        };
        return (least + sway + beside, least);
    }
    let in_tube = TubeNeeds::of(law).map(|it| 2.0 * it.half_gap(law, footprint) + 0.002);
    (
        in_tube
            .unwrap_or(f64::INFINITY)
            .min(2.0 * footprint.outer + beside),
        least,
    )
}

/// What each error adds to `need`, when they are declared one after another.
fn shares(site: &Site, need: impl Fn(&TubeLaw) -> f64, base: f64) -> String {
    type Field = fn(&mut ErrorBounds) -> &mut f64;
    let fields: [(&str, Field); 7] = [
        ("position", |it| &mut it.position),
        ("heading", |it| &mut it.heading),
        ("latency", |it| &mut it.latency),
        ("lag", |it| &mut it.lag),
        ("slip", |it| &mut it.slip),
        ("turn_slip", |it| &mut it.turn_slip),
        ("velocity", |it| &mut it.velocity),
    ];
    let (mut declared, mut errors) = (site.law.errors, site.law.errors);
    fields
        .iter()
        .for_each(|(_, field)| *field(&mut errors) = 0.0);
    errors.latency = declared.latency.min(1e-3);
    let need_with =
        |errors| margins::tightest(&site.robot, errors, site.law.drive.limit).map(|it| need(&it));
    // In millimetres, so that the parts add up as they are printed.
    let millimetres = |length: f64| ((length - base) * 1e3).round().max(0.0);
    let total = millimetres(rounded_up(need(&site.law)));
    let (mut so_far, mut parts, mut rest) = (
        need_with(errors).map_or(0.0, millimetres),
        Vec::new(),
        total,
    );
    for (name, field) in fields {
        *field(&mut errors) = *field(&mut declared);
        let share = (need_with(errors).map_or(so_far, millimetres) - so_far).clamp(0.0, rest);
        if share > 0.0 {
            parts.push(format!("{:.3} m to `{name}`", share / 1e3));
            (so_far, rest) = (so_far + share, rest - share);
        }
    }
    parts.extend((rest > 0.0).then(|| format!("{:.3} m to the law's own tolerance", rest / 1e3)));
    format!(
        " Of the {:.3} m of margin, it owes {}.",
        total / 1e3,
        in_words(parts)
    )
}

/// Explains why no node holds the start.
pub fn no_room_to_start(site: &Site) -> Explanation {
    let (Some(start), law) = (&site.mission.start, &site.law) else {
        let note = "Nowhere in the world is there room to rest with these margins.";
        return Explanation::new(Cause::Geometry, false, note);
    };
    let position = [start.state[0], start.state[1]];
    let (free, outer) = (site.terrain.free_distance(position), site.footprint.outer);
    let (proved, note) = if free <= 0.0 {
        (true, blocked_start(&position, free))
    } else {
        let needed = outer + resting_room(law).max(2.0 * law.errors.position + law.reserve);
        let hindrance = match (law.errors.velocity > 0.0, site.footprint.corners.is_empty()) {
            _ if free < site.footprint.inner => "",
            (true, _) => {
                " Without a `velocity` error, it could start nearer and drive straight away."
            }
            (false, false) if law.max_reverse_speed == 0.0 => {
                " Nor can it surely drive straight away, since it may not reverse."
            }
            (false, _) => " Nor can it surely drive straight away from there.",
        };
        let note = format!(
            "The start {} is {free:.2} m from an obstacle. The robot's radius is {outer:.2} m, and with its errors it needs {}.{hindrance}",
            coordinates(&position),
            at_least(needed)
        );
        (free < site.footprint.inner, note)
    };
    let mut explanation = Explanation::new(Cause::Geometry, proved, &note);
    let position = position.to_vec();
    explanation.trouble.push(TroubleSpot { position, note });
    explanation
}

/// Adds that the robot cannot get out of a region.
pub fn dead_end(site: &Site, region: u32, position: [f64; 2], explanation: &mut Explanation) {
    let note = format!(
        "The robot can enter {}, at {}, but not leave: it has no room to turn there{}.",
        site.mission.regions[region as usize].name,
        coordinates(&position),
        if site.law.max_reverse_speed == 0.0 {
            ", and no `max_reverse_speed`"
        } else {
            ""
        }
    );
    explanation.summary += &format!(" {note}");
    if !explanation.proved {
        explanation.cause = Cause::Geometry;
    }
    let position = position.to_vec();
    explanation.trouble.push(TroubleSpot { position, note });
}

/// The plane of the largest disc inside the footprint: where that cannot go, the robot cannot.
struct Inscribed<'a> {
    site: &'a Site<'a>,
    scale: Scale,
    /// Whether regions that ask for a heading count by their shapes alone.
    ignores_headings: bool,
}

impl Space for Inscribed<'_> {
    fn scale(&self) -> &Scale {
        &self.scale
    }

    fn clearance(&self, &[x, y, ..]: &Point) -> f64 {
        self.site.terrain.free_distance([x, y]) - self.scale.footprint
    }

    fn region_distance(&self, region: usize, &[x, y, ..]: &Point) -> f64 {
        match self.ignores_headings {
            true => self.site.position_distance(region as u32, [x, y]),
            false => self.site.region_distance(region, &point([x, y])),
        }
    }

    fn pace(&self, radius: f64, speed_limit: f64) -> f64 {
        self.site.pace(radius, speed_limit)
    }

    fn brisk_depth(&self) -> f64 {
        self.site.brisk_depth()
    }
}

pub struct TubeDiagnosis<'a> {
    site: &'a Site<'a>,
    survey: Survey<'a, Inscribed<'a>>,
}

impl<'a> TubeDiagnosis<'a> {
    pub fn new(site: &'a Site<'a>) -> Self {
        let survey = Survey::new(Self::inscribed(site, true), &site.regions);
        Self { site, survey }
    }

    fn inscribed(site: &'a Site<'a>, ignores_headings: bool) -> Inscribed<'a> {
        let scale = Scale {
            footprint: site.footprint.inner,
            ..site.scale.clone()
        };
        Inscribed {
            site,
            scale,
            ignores_headings,
        }
    }

    /// Why the robot cannot surely face as a region asks, if that is so.
    fn too_exact(&self, region: u32) -> Option<TroubleSpot> {
        let (site, needed) = (self.site, self.site.law.misaim());
        let heading = site.headings[region as usize].filter(|it| it.tolerance <= needed + 1e-5)?;
        let (_, position) = site.best_in(region, |at| -site.position_distance(region, at));
        let note = format!(
            "The region {} has a heading tolerance of {} rad. With a `heading` error of {} rad, the robot needs {:.3} rad.",
            site.mission.regions[region as usize].name,
            heading.tolerance,
            site.law.errors.heading,
            (needed * 1e3 + 0.02).ceil() / 1e3
        );
        Some(TroubleSpot {
            position: position.to_vec(),
            note,
        })
    }
}

impl Diagnosis for TubeDiagnosis<'_> {
    fn setting(&self) -> Option<Setting> {
        let site = self.site;
        match site
            .regions
            .iter()
            .any(|&it| site.headings[it as usize].is_some())
        {
            true => Survey::new(Self::inscribed(site, false), &site.regions).setting(site.mission),
            false => self.survey.setting(site.mission),
        }
    }

    fn band_width(&self) -> Option<f64> {
        Some(2.0 * (resting_room(&self.site.law) + 2.0 * self.site.scale.finest))
    }

    fn out_of_reach(&self, region: u32, shunned: &[u32]) -> TroubleSpot {
        let (site, law) = (self.site, &self.site.law);
        let (needed, body) = gap(site, law);
        let across = |law: &TubeLaw| 2.0 * resting_room(law) + site.scale.finest / 2.0;
        let turning = 2.0 * (site.footprint.outer + resting_room(law));
        let needs = Needs {
            across: across(law),
            across_shares: shares(site, across, 0.0),
            beside: 2.0 * resting_room(law) + site.scale.finest,
            body,
            gap: needed,
            gap_shares: shares(site, |law| gap(site, law).0, body),
            otherwise: match site.footprint.corners.is_empty() || site.robot.is_holonomic() {
                true => String::new(),
                false => format!(
                    " The robot turns only in a clear circle {} across, and goes straight between such places.{}",
                    at_least(turning),
                    if law.max_reverse_speed == 0.0 {
                        " It has no `max_reverse_speed`."
                    } else {
                        ""
                    }
                ),
            },
        };
        (self.too_exact(region))
            .unwrap_or_else(|| diagnose(site.mission, &self.survey, &needs, region, shunned))
    }
}
