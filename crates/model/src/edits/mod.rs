//! Saving a mission that a program has edited since it was read.
//!
//! The sections that differ from the bundle's text are written anew, and the result is read back
//! and compared. So a saved mission means what the edited one did, or else does not open.

mod flow;
mod system;
mod world;

use std::sync::Arc;

use crate::error::{Error, Result};
use crate::read::fleet::BUNDLED_CROSSING;
use crate::yaml::{self, Node};
use crate::{Bundle, Engine, Mission, Rule, SpeedMask, additions};
use flow::{list, mapping, number, numbers, patch, text, texts};

impl Mission {
    /// The bundle to save, from which [`Self::from_bundle`] gives this mission again. It is
    /// [`Self::bundle`], unless the other fields have been edited. An edited rule becomes plain LTL.
    ///
    /// Fails for an edit that a mission file cannot state, such as one that makes it invalid, or one
    /// to the commands or conditions of a discrete model.
    pub fn to_bundle(&self) -> std::result::Result<Arc<Bundle>, Error> {
        let mut bundle = Bundle::clone(&self.bundle);
        additions::remove_from(&mut bundle);
        let read = Self::from_bundle(bundle.clone())?;
        if difference(self, &read).is_none() {
            return Ok(Arc::new(bundle));
        }
        let refuse = |why: &str| {
            let cause =
                format!("the mission was edited in a way that its file cannot state: {why}");
            Error::in_file(&self.bundle.file_name, cause)
                .help("edit its text instead, and read that with `Mission::parse`")
        };
        bundle.text = rewrite(self, &read, &mut bundle)?;
        let again = Self::from_bundle(bundle.clone()).map_err(|error| refuse(error.cause()))?;
        match difference(self, &again) {
            Some(part) => Err(refuse(&format!("its `{part}` would change"))),
            None => Ok(Arc::new(bundle)),
        }
    }
}

/// The first part in which two missions differ in meaning.
fn difference(a: &Mission, b: &Mission) -> Option<&'static str> {
    let Mission {
        system,
        uncertainty,
        world,
        regions,
        context,
        assume,
        guarantee,
        start,
        engine,
        crossing,
        name: _,
        warnings: _,
        bundle: _,
    } = a;
    let same_world = world.map == b.world.map
        && world.keepout == b.world.keepout
        && same_speed(
            world.speed.as_ref(),
            b.world.speed.as_ref(),
            system.max_speed(),
        )
        && world.bounds == b.world.bounds
        && world.obstacles == b.world.obstacles;
    let parts = [
        ("uncertainty", *uncertainty == b.uncertainty),
        ("system", *system == b.system && a.robot() == b.robot()),
        ("world", same_world),
        ("regions", *regions == b.regions),
        ("context", *context == b.context),
        ("assume", same_rules(assume, &b.assume)),
        ("guarantee", same_rules(guarantee, &b.guarantee)),
        ("start", *start == b.start),
        ("engine", *engine == b.engine),
        ("crossing", *crossing == b.crossing),
    ];
    parts.into_iter().find(|(_, same)| !same).map(|it| it.0)
}

fn same_rules(a: &[Rule], b: &[Rule]) -> bool {
    let same = |(a, b): (&Rule, &Rule)| {
        a.formula == b.formula || a.formula.to_string() == b.formula.to_string()
    };
    a.len() == b.len() && a.iter().zip(b).all(same)
}

/// A mask's limits are written as a line through two of them, which rounds the others.
fn same_speed(a: Option<&SpeedMask>, b: Option<&SpeedMask>, top: Option<f64>) -> bool {
    let (Some(a), Some(b), Some(top)) = (a, b, top) else {
        return a == b;
    };
    let effect = |limit: &Option<f64>| limit.map_or(top, |it| it.min(top));
    let mut limits = a.limits.iter().zip(&*b.limits);
    a.raster == b.raster && limits.all(|(a, b)| (effect(a) - effect(b)).abs() <= 1e-13 * top)
}

/// The text of `edited`, of which `read` is the original. New maps go into `bundle`.
fn rewrite(edited: &Mission, read: &Mission, bundle: &mut Bundle) -> Result<String> {
    let root = yaml::parse(&bundle.file_name, &bundle.text)?;
    let mut changes = vec![(
        "world",
        world::world(edited, read, root.get("world"), bundle),
    )];
    if edited.system != read.system {
        changes.push(("system", system::system(edited, read, root.get("system"))));
    }
    if edited.uncertainty != read.uncertainty {
        changes.push((
            "uncertainty",
            Some(uncertainty(edited, read, root.get("uncertainty"))),
        ));
    }
    if edited.regions != read.regions {
        changes.push((
            "regions",
            Some(world::regions(edited, read, root.get("regions"))),
        ));
        bundle.files.remove(BUNDLED_CROSSING);
        if let Some(region) = edited.crossing.and_then(|it| edited.regions.get(it.region)) {
            let shape = mapping([world::shape(&region.shape)]);
            bundle
                .files
                .insert(BUNDLED_CROSSING.into(), shape.into_bytes());
        }
    }
    if edited.context != read.context || edited.regions != read.regions {
        changes.push(("context", Some(context(edited, root.get("context")))));
    }
    if !same_rules(&edited.assume, &read.assume) || !same_rules(&edited.guarantee, &read.guarantee)
    {
        let added = edited.crossing.map(|it| it.rule);
        let own = (edited.guarantee.iter().enumerate()).filter(|(index, _)| Some(*index) != added);
        let ltl = |rule: &Rule| text(&rule.formula.to_string());
        changes.push(("assume", Some(list(edited.assume.iter().map(ltl)))));
        changes.push(("guarantee", Some(list(own.map(|(_, rule)| ltl(rule))))));
    }
    if edited.start != read.start || edited.context != read.context {
        changes.push(("start", start(edited)));
    }
    if edited.engine != read.engine {
        let old = root
            .get("engine")
            .filter(|_| edited.engine.name() == read.engine.name());
        changes.push(("engine", Some(engine(&edited.engine, old))));
    }
    Ok(patch(Some(&root), changes) + "\n")
}

fn uncertainty(edited: &Mission, read: &Mission, old: Option<&Node>) -> String {
    let [new, read] = [edited, read].map(|it| it.uncertainty);
    let bounds = [
        ("position", new.position, read.position),
        ("heading", new.heading, read.heading),
        ("velocity", new.velocity, read.velocity),
        ("latency", new.latency, read.latency),
    ];
    let changed = bounds.into_iter().filter(|(_, new, read)| new != read);
    patch(old, changed.map(|(key, new, _)| (key, Some(number(new)))))
}

fn context(mission: &Mission, old: Option<&Node>) -> String {
    let names = &mission.context;
    let from_scan = names.from_scan.iter().filter_map(|binding| {
        let region = mission.regions.get(binding.region)?;
        Some((names.flags.get(binding.flag)?, text(&region.name)))
    });
    let keys = [
        ("modes", texts(&names.modes)),
        ("flags", texts(&names.flags)),
        ("outputs", texts(&names.outputs)),
        ("from_scan", mapping(from_scan)),
    ];
    patch(old, keys.map(|(key, value)| (key, Some(value))))
}

fn start(mission: &Mission) -> Option<String> {
    let (start, names) = (mission.start.as_ref()?, &mission.context);
    let state =
        match mission.system.discrete() {
            Some(model) => list((model.state.iter().zip(&start.state)).map(
                |(variable, &value)| match variable.domain.contains(value as i64) {
                    true => text(&variable.domain.show(value as i64)),
                    false => number(value),
                },
            )),
            None => numbers(&start.state),
        };
    let mode = start.context.mode.and_then(|mode| names.modes.get(mode));
    let set = names
        .flags
        .iter()
        .zip(&start.context.flags)
        .filter(|it| *it.1);
    let flags = list(set.map(|(name, _)| text(name)));
    Some(patch(
        None,
        [
            ("state", Some(state)),
            ("mode", mode.map(|it| text(it))),
            ("flags", Some(flags)),
        ],
    ))
}

fn engine(engine: &Engine, old: Option<&Node>) -> String {
    let word = |holds: bool, word: &str| holds.then(|| text(word));
    let settings = match engine {
        Engine::Funnel => Vec::new(),
        Engine::Grid(it) => vec![
            ("cell", Some(numbers(&it.cell))),
            ("period", it.period.map(number)),
            ("layers", Some(it.layers.to_string())),
            ("align", word(it.centered, "center")),
            (
                "between_samples",
                word(!it.check_between_samples, "unchecked"),
            ),
            ("noise", word(it.worst_case_noise, "worst_case")),
            ("min_probability", Some(number(it.min_probability))),
        ],
        Engine::Polytope(it) => vec![
            ("period", Some(number(it.period))),
            ("tolerance", Some(number(it.tolerance))),
            ("time_limit", it.time_limit.map(number)),
            ("max_cells", Some(it.max_cells.to_string())),
            ("reading", word(it.co_safe, "co_safe")),
            ("controller", word(it.round_robin, "round_robin")),
        ],
        Engine::Discrete(it) => vec![
            ("period", Some(number(it.period))),
            ("max_work", Some(number(it.max_work))),
        ],
    };
    patch(
        old,
        settings
            .into_iter()
            .chain([("kind", Some(text(engine.name())))]),
    )
}
