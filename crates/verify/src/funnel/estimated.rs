//! The strategy of a controller of the first release, whose claim is about the regions as read
//! from the estimate.

use proviso_model::{Context, Mission};
use proviso_runtime::Node;
use proviso_runtime::funnel::{FunnelController, Plan, Transition, Zone};

use super::basins::Geometry;
use crate::graph::{self, Edge, Numbering, Parity, find_cycle};
use crate::logic::{self, Alphabet, Automaton, Branching, Time};
use crate::report::{Finding, counted, require};
use crate::switching::{self, plan_in, rises};
use crate::{Fault, Report};

pub(super) fn check_structure(body: &FunnelController) -> Finding {
    switching::check_zones(&body.atlas.zones, &body.policies)?;
    let places: u32 = body.atlas.zones.iter().map(Zone::place_count).sum();
    let strategy = &body.strategy;
    require!(
        rises(&strategy.moves, |it| (it.situation, it.place)),
        "the moves are not sorted"
    );
    for (index, chosen) in strategy.moves.iter().enumerate() {
        require!(
            (chosen.situation as usize) < strategy.situations.len() && chosen.place < places,
            "move {index} is for a position that does not exist"
        );
    }
    require!(
        rises(&strategy.output_choices, |it| (it.place, it.node)),
        "the choices of outputs are not sorted"
    );
    automaton(body)?;
    let (zones, moves) = (body.atlas.zones.len(), strategy.moves.len());
    Ok(format!(
        "{}, {}",
        counted(zones, "zone"),
        counted(moves, "move")
    ))
}

/// The structure has been checked.
pub(super) fn check(
    mission: &Mission,
    body: &FunnelController,
    geometry: &dyn Geometry,
    report: &mut Report,
) {
    let automaton = automaton(body).expect("the structure has been checked");
    let labels = body.atlas.zones.iter().flat_map(labels).collect();
    let alphabet = Alphabet::of(mission, Some(labels));
    report.add("automaton", check_rules(mission, &automaton, &alphabet));
    report.add(
        "monitors",
        check_monitors(mission, body, &automaton, &alphabet),
    );
    let game = Game::new(mission, body, &automaton, geometry);
    report.add("strategy", game.check_moves());
    report.add("start", game.check_start());
}

fn automaton(body: &FunnelController) -> Result<Automaton, Fault> {
    let it = &body.strategy;
    switching::automaton(
        &it.diagram,
        it.initial_root,
        &it.transitions,
        &it.situations,
    )
}

/// The regions that hold in each of a zone's places, sorted.
fn labels(zone: &Zone) -> impl Iterator<Item = Vec<u32>> {
    (0..1 << zone.straddled.len()).map(|bits: u32| {
        let read = (0..).zip(&zone.straddled);
        let read = read.filter_map(|(bit, region)| (bits >> bit & 1 == 1).then_some(region));
        let mut label: Vec<u32> = zone.inside.iter().chain(read).copied().collect();
        label.sort_unstable();
        label
    })
}

fn check_rules(mission: &Mission, automaton: &Automaton, alphabet: &Alphabet) -> Finding {
    let (assumed, guaranteed) = (&mission.assume, &mission.guarantee);
    logic::accepts_only_good_runs(automaton, alphabet, Time::Continuous, assumed, guaranteed)?;
    Ok(format!(
        "each accepted run keeps {} or breaks an assumption",
        counted(guaranteed.len(), "guarantee")
    ))
}

fn check_monitors(
    mission: &Mission,
    body: &FunnelController,
    automaton: &Automaton,
    alphabet: &Alphabet,
) -> Finding {
    logic::tracks_assumptions(automaton, alphabet, &mission.assume)?;
    for (monitor, rule) in body.assumptions.iter().zip(&mission.assume) {
        logic::is_monitor_of(monitor, alphabet, rule)?;
    }
    let assumptions = counted(mission.assume.len(), "assumption");
    Ok(format!("{assumptions} watched"))
}

/// A zone with a reading.
struct Place {
    zone: u32,
    label: Vec<u32>,
}

/// A moment of a run.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Vertex {
    /// A letter has been read, and this move applies.
    Position(usize),
    /// The next letter is about to be read from `root`, somewhere in `zone`.
    Change { root: u32, zone: u32 },
    /// The letter is known up to its flags, and has led to `node`.
    Reading { node: u32, place: u32 },
}

struct Game<'a> {
    mission: &'a Mission,
    body: &'a FunnelController,
    automaton: &'a Automaton,
    geometry: &'a dyn Geometry,
    places: Vec<Place>,
    first_mode: u32,
    first_flag: u32,
    first_output: u32,
}

impl<'a> Game<'a> {
    pub fn new(
        mission: &'a Mission,
        body: &'a FunnelController,
        automaton: &'a Automaton,
        geometry: &'a dyn Geometry,
    ) -> Self {
        let places = (0..).zip(&body.atlas.zones);
        let places =
            places.flat_map(|(zone, it)| labels(it).map(move |label| Place { zone, label }));
        let first_mode = mission.regions.len() as u32;
        let first_flag = first_mode + mission.context.modes.len() as u32;
        Self {
            mission,
            body,
            automaton,
            geometry,
            places: places.collect(),
            first_mode,
            first_flag,
            first_output: first_flag + mission.context.flags.len() as u32,
        }
    }

    /// Shows that from every stored position, each run stays among the stored positions and is
    /// accepted, unless it holds one policy for ever outside its target while free to drive.
    pub fn check_moves(&self) -> Finding {
        let moves = &self.body.strategy.moves;
        let mut vertices = Numbering::default();
        for index in 0..moves.len() {
            vertices.number(Vertex::Position(index));
        }
        // For each vertex, a move from which it is reached.
        let mut causes: Vec<usize> = (0..moves.len()).collect();
        let (mut edges, mut from) = (Vec::new(), 0);
        while let Some(&vertex) = vertices.items.get(from as usize) {
            let cause = causes[from as usize];
            let flaw = self.expand(vertex, |to, priority| {
                edges.push(Edge {
                    from,
                    to: vertices.number(to),
                    priority,
                    tag: (),
                });
            });
            require!(
                flaw.is_none(),
                "after {}, {}",
                self.describe(cause),
                flaw.unwrap_or_default()
            );
            causes.resize(vertices.items.len(), cause);
            graph::within_limit(&edges)?;
            from += 1;
        }

        let position = |edge: &Edge| Some(edge.from as usize).filter(|&it| it < moves.len());
        let cycle = find_cycle(edges, Parity::Odd, |component| {
            let mut held = None;
            let is_under_way = |index: usize| {
                *held.get_or_insert(moves[index].policy) == moves[index].policy
                    && self.plan(index).is_some_and(|plan| !plan.is_target)
            };
            if component.iter().filter_map(position).all(is_under_way) {
                // Only a robot that is always owed a change can fail to arrive.
                let situations = &self.body.strategy.situations;
                let is_owed = |index: usize| situations[moves[index].situation as usize].owed;
                component.retain(|edge| position(edge).is_none_or(is_owed));
            }
        });
        let culprit = cycle.and_then(|cycle| cycle.iter().find_map(position));
        require!(
            culprit.is_none(),
            "a run that the automaton rejects can come back for ever to {}",
            self.describe(culprit.unwrap_or_default())
        );
        let positions = counted(moves.len(), "position");
        Ok(format!("every run from {positions} is accepted"))
    }

    /// Shows that every estimate of the start is admitted; without a start, that some state is.
    pub fn check_start(&self) -> Finding {
        let (atlas, root) = (&self.body.atlas, self.automaton.initial_root);
        let Some(start) = &self.mission.start else {
            let mut vertices = Numbering::default();
            for zone in 0..atlas.zones.len() as u32 {
                vertices.number(Vertex::Change { root, zone });
            }
            let mut done = 0;
            while let Some(&vertex) = vertices.items.get(done) {
                if let Vertex::Position(_) = vertex {
                    return Ok("the mission has none, and some state wins".into());
                }
                self.expand(vertex, |next, _| _ = vertices.number(next));
                done += 1;
            }
            return Err(Fault::Failed("no run can begin anywhere".into()));
        };
        let margin = 2.0 * self.geometry.error();
        let mut around = (atlas.funnels.iter())
            .filter(|it| self.geometry.distance(it, &start.state) + margin <= it.radius)
            .peekable();
        require!(around.peek().is_some(), "no funnel holds the start");
        require!(
            around.any(|it| (self.places_in(it.zone)).all(|it| self.begins(it, &start.context))),
            "no funnel around the start has a move for the start's context"
        );
        Ok("the start is in a funnel that wins".into())
    }

    /// Gives each successor of `vertex` with the priority on the way, or else says what is wrong.
    /// The priorities 0 and 1 judge a run in which no letter comes again.
    fn expand(&self, vertex: Vertex, mut add: impl FnMut(Vertex, u32)) -> Option<String> {
        let strategy = &self.body.strategy;
        match vertex {
            Vertex::Position(index) => {
                let now = strategy.moves[index];
                let here = &self.places[now.place as usize];
                let situation = strategy.situations[now.situation as usize];
                let (root, priority) = (situation.root, u32::from(!situation.calm));
                let onward = self.plan(index).into_iter().flat_map(|it| &it.successors);
                for &zone in onward.chain([&here.zone]) {
                    add(Vertex::Change { root, zone }, priority);
                    let mut places = self.places_in(zone);
                    let alike = places.find(|&it| self.places[it as usize].label == here.label);
                    if let Some(place) = alike {
                        let Some(next) = self.position(now.situation, place) else {
                            return Some(format!("there is no move {}", self.locate(place)));
                        };
                        add(next, priority);
                    }
                }
            }
            Vertex::Change { root, zone } => {
                for place in self.places_in(zone) {
                    let node = self.after_regions(root, place);
                    // Without modes this runs once, and skips nothing.
                    for mode in self.first_mode..self.first_flag.max(self.first_mode + 1) {
                        let node = self.automaton.skip(node, self.first_flag, |it| it == mode);
                        add(Vertex::Reading { node, place }, 0);
                    }
                }
            }
            Vertex::Reading { node, place } => match self.automaton.node(node) {
                Branching::Test(flag, children) if flag < self.first_output => {
                    (children.into_iter()).for_each(|node| add(Vertex::Reading { node, place }, 0));
                }
                _ => {
                    let flaw = |what| Some(format!("a step {} {what}", self.locate(place)));
                    match self.answer(node, place) {
                        Transition::To {
                            situation,
                            priority,
                        } => match self.position(situation, place) {
                            Some(next) => add(next, priority + 2),
                            None => return flaw("can lead to a position without a move"),
                        },
                        Transition::AssumptionBroken => {}
                        Transition::GuaranteeBroken => return flaw("can break a guarantee"),
                        Transition::Impossible => return flaw("is wrongly held to be impossible"),
                    }
                }
            },
        }
        None
    }

    /// Whether a run that begins in `place` and `context` has a move.
    fn begins(&self, place: u32, context: &Context) -> bool {
        let holds = |variable: u32| match variable.checked_sub(self.first_flag) {
            Some(flag) => context.flags[flag as usize],
            None => context.mode == Some((variable - self.first_mode) as usize),
        };
        let node = self.after_regions(self.automaton.initial_root, place);
        let node = self.automaton.skip(node, self.first_output, holds);
        matches!(self.answer(node, place), Transition::To { situation, .. }
            if self.position(situation, place).is_some())
    }

    fn after_regions(&self, root: u32, place: u32) -> u32 {
        let label = &self.places[place as usize].label;
        (self.automaton).skip(root, self.first_mode, |region| label.contains(&region))
    }

    /// The transition after the stored choice of outputs at `node`. With none, all are false.
    fn answer(&self, node: u32, place: u32) -> Transition {
        let strategy = &self.body.strategy;
        let choices = &strategy.output_choices;
        let choice = choices.binary_search_by_key(&(place, node), |it| (it.place, it.node));
        let is_raised = |variable: u32| {
            choice.is_ok_and(|it| choices[it].raised.contains(&(variable - self.first_output)))
        };
        match strategy.diagram.0[self.automaton.skip(node, u32::MAX, is_raised) as usize] {
            Node::Leaf(leaf) => strategy.transitions[leaf as usize],
            Node::Branch { .. } => unreachable!("every variable was skipped"),
        }
    }

    fn position(&self, situation: u32, place: u32) -> Option<Vertex> {
        let moves = &self.body.strategy.moves;
        let found = moves.binary_search_by_key(&(situation, place), |it| (it.situation, it.place));
        found.ok().map(Vertex::Position)
    }

    /// The plan that a move follows. Without one, the system stays in its funnel.
    fn plan(&self, index: usize) -> Option<&'a Plan> {
        let chosen = self.body.strategy.moves[index];
        let zone = self.places[chosen.place as usize].zone;
        plan_in(&self.body.policies[chosen.policy as usize], zone)
    }

    fn places_in(&self, zone: u32) -> std::ops::Range<u32> {
        let zone = &self.body.atlas.zones[zone as usize];
        zone.first_place..zone.first_place + (1 << zone.straddled.len())
    }

    fn describe(&self, index: usize) -> String {
        let chosen = self.body.strategy.moves[index];
        let policy = &self.body.policies[chosen.policy as usize].name;
        format!("move {index}, {policy:?} {}", self.locate(chosen.place))
    }

    fn locate(&self, place: u32) -> String {
        let Place { zone, label } = &self.places[place as usize];
        let names =
            (label.iter()).map(|&it| format!("`{}`", self.mission.regions[it as usize].name));
        let names = names.reduce(|list, name| list + " and " + &name);
        let first = self.body.atlas.zones[*zone as usize].funnels.start;
        format!(
            "in {} (zone {zone}, with {})",
            names.as_deref().unwrap_or("no region"),
            self.geometry.name(self.body, first)
        )
    }
}
