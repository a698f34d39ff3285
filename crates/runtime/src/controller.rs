//! A mission together with what an engine made of it.

use std::io::{self, Read};
use std::path::Path;

use proviso_model::{Context, Mission, write_atomically};

use crate::discrete::{self, DiscreteController};
use crate::ellipsoid::EllipsoidController;
use crate::file::{self, Contents, FileError};
use crate::funnel::FunnelController;
use crate::grid::GridController;
use crate::pact::Pact;
use crate::polytope::{self, PolytopeController};
use crate::tube::TubeController;

/// In place of an engine, in a file that holds only the reason why its mission could not be saved.
const UNSAVED: &str = "unsaved";

/// A synthesised controller. It is self-contained: the mission and its maps are part of it.
#[derive(Clone, Debug)]
pub struct Controller {
    mission: Mission,
    body: Body,
    pact: Option<Pact>,
}

/// The engine's part of a controller.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[allow(clippy::large_enum_variant)]
pub enum Body {
    /// From the funnel engine.
    Funnel(FunnelController),
    /// From the polytope engine.
    Polytope(PolytopeController),
    /// From the grid engine.
    Grid(GridController),
    /// From the discrete engine.
    Discrete(DiscreteController),
    /// From the funnel engine, for a robot under the tube law.
    Tube(TubeController),
    /// From the funnel engine, for an affine system whose funnels are ellipsoids.
    Ellipsoid(EllipsoidController),
}

impl Controller {
    /// Joins a mission and a body. Fails if they do not fit, or an index is out of range, so that
    /// no step can panic. Whether the certificates hold is for `proviso verify` to say.
    pub fn new(mission: Mission, body: Body) -> Result<Self, FileError> {
        match &body {
            Body::Funnel(body) => body.validate(&mission),
            Body::Tube(body) => body.validate(&mission),
            Body::Polytope(body) => body.validate(&mission),
            Body::Ellipsoid(body) => body.validate(&mission),
            Body::Grid(body) => body.validate(&mission),
            Body::Discrete(body) => body.validate(&mission),
        }
        .map_err(FileError::Damaged)?;
        Ok(Self {
            mission,
            body,
            pact: None,
        })
    }

    /// Binds the controller of a fleet's robot to a pact. Without one it never enters the crossing.
    pub fn with_pact(mut self, pact: Pact) -> Result<Self, FileError> {
        let is_robot = matches!(self.body, Body::Funnel(_)) && self.mission.crossing.is_some();
        if !(is_robot && pact.is_well_formed()) {
            return Err(file::damaged("its pact is malformed"));
        }
        self.pact = Some(pact);
        Ok(self)
    }

    /// Reads a controller file.
    pub fn load(path: &Path) -> Result<Self, FileError> {
        Self::from_bytes(&file::read(path)?)
    }

    /// Whether a file that begins with `bytes` is meant to be a controller.
    pub fn recognises(bytes: &[u8]) -> bool {
        file::has_magic(bytes)
    }

    /// Whether the file is meant to be a controller. A pipe is left unread, and is not.
    pub fn recognises_file(path: &Path) -> bool {
        let mut head = Vec::new();
        let mut read = || std::fs::File::open(path)?.take(64).read_to_end(&mut head);
        path.is_file() && read().is_ok() && Self::recognises(&head)
    }

    /// Reads the contents of a controller file.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, FileError> {
        let contents = Contents::open(bytes)?;
        if contents.engine == UNSAVED {
            let why = String::from_utf8_lossy(contents.mission);
            return Err(file::damaged(why.replace(char::is_control, " ")));
        }
        let (body, mission) = std::thread::scope(|scope| {
            let body = scope.spawn(|| unpack_body(&contents));
            let mission = unpack_mission(&contents);
            (body.join().expect("unpacking does not panic"), mission)
        });
        let ((pact, body), mission) = (body?, mission?);
        (pact.into_iter()).try_fold(Self::new(mission, body)?, Self::with_pact)
    }

    /// The contents of its file. Equal controllers give equal bytes.
    ///
    /// If the mission was edited in a way that [cannot be saved](Mission::to_bundle), loading
    /// these bytes fails and says so. [`Self::save`] fails at once.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.encode()
            .unwrap_or_else(|why| Contents::seal(UNSAVED, why.to_string().as_bytes(), Vec::new()))
    }

    fn encode(&self) -> Result<Vec<u8>, proviso_model::Error> {
        std::thread::scope(|scope| {
            let mission = scope.spawn(|| self.mission.to_bundle().map(|it| file::pack(&*it)));
            let (engine, body) = match &self.body {
                Body::Funnel(body) => match (&self.pact, body.tables()) {
                    (pact, Some(tables)) => (
                        "funnel+zones",
                        file::pack_plainly(&(pact, body, tables.strategy)),
                    ),
                    (Some(pact), None) => ("funnel+pact", file::pack_plainly(&(pact, body))),
                    (None, None) => ("funnel", file::pack_plainly(body)),
                },
                Body::Tube(body) => ("tube", file::pack_plainly(body)),
                Body::Polytope(body) => ("polytope", file::pack(body)),
                Body::Ellipsoid(body) => ("ellipsoid", file::pack(body)),
                Body::Grid(body) => ("grid", file::pack(body)),
                Body::Discrete(body) => ("discrete", file::pack(body)),
            };
            Ok(Contents::seal(
                engine,
                &mission.join().expect("packing does not panic")?,
                body,
            ))
        })
    }

    /// Writes its file, or leaves `path` as it was.
    pub fn save(&self, path: &Path) -> io::Result<()> {
        let bytes = self
            .encode()
            .map_err(|why| io::Error::new(io::ErrorKind::InvalidInput, why));
        write_atomically(path, &bytes?)
    }

    /// The mission that it was made for.
    pub fn mission(&self) -> &Mission {
        &self.mission
    }

    /// The engine's part.
    pub fn body(&self) -> &Body {
        &self.body
    }

    /// What it has agreed with the other robot of its fleet.
    pub fn pact(&self) -> Option<&Pact> {
        self.pact.as_ref()
    }

    /// What whoever runs it should know: that it is from an earlier release, whose proof of some of
    /// its rules does not cover the real system, or which read its maps otherwise.
    pub fn warning(&self) -> Option<String> {
        let is_old = matches!(&self.body, Body::Funnel(body) if body.tables().is_none());
        let of_rules = is_old.then(|| crate::funnel::warning_of_estimates(&self.mission));
        let of_files = self.mission.outdated_readings().map(str::to_owned);
        let warnings = of_rules.flatten().into_iter().chain(of_files);
        warnings.reduce(|all, next| format!("{all}; {next}"))
    }

    /// What a policy does, in the mission's names. Empty for an unknown policy.
    pub fn policy_name(&self, policy: usize) -> &str {
        match &self.body {
            Body::Funnel(body) => body.policies.get(policy).map_or("", |policy| &policy.name),
            Body::Tube(body) => (body.switching.policies.get(policy)).map_or("", |it| &it.name),
            Body::Polytope(_) => polytope::POLICIES.get(policy).unwrap_or(&""),
            Body::Ellipsoid(body) => {
                (body.switching.policies.get(policy)).map_or("", |it| &it.name)
            }
            Body::Grid(body) => body.plans.get(policy).map_or("", |plan| &plan.name),
            Body::Discrete(_) => discrete::POLICIES.get(policy).unwrap_or(&""),
        }
    }

    /// About `points` points around a funnel, in the plane of the first two state variables. None
    /// if the controller has no such funnel.
    pub fn outline(&self, funnel: u32, points: usize) -> Vec<[f64; 2]> {
        match &self.body {
            Body::Funnel(body) if (funnel as usize) < body.atlas.funnels.len() => {
                body.outline(funnel, points)
            }
            Body::Tube(body) => {
                (body.nodes.get(funnel as usize)).map_or(Vec::new(), |it| it.outline(points))
            }
            Body::Ellipsoid(body) if (funnel as usize) < body.funnels.len() => {
                body.outline(funnel, points)
            }
            _ => Vec::new(),
        }
    }

    /// The slowest control period that the certificate covers, in seconds. For the funnel engine
    /// it must also hold the age of the measurement and the delay of the command.
    pub fn longest_period(&self) -> f64 {
        match &self.body {
            Body::Funnel(_) | Body::Tube(_) => self.mission.uncertainty.latency,
            Body::Polytope(_) => polytope::period(&self.mission),
            Body::Ellipsoid(_) => self.mission.uncertainty.latency,
            Body::Grid(_) => GridController::period(&self.mission),
            Body::Discrete(_) => discrete::period(&self.mission),
        }
    }

    /// Whether a run that begins with this measured state and context is certified.
    pub fn wins(&self, state: &[f64], context: &Context) -> bool {
        self.accepts(state, context)
            && match &self.body {
                Body::Funnel(body) => body.wins(&self.mission, state, context),
                Body::Tube(body) => body.wins(&self.mission, state, context),
                Body::Polytope(body) => body.wins(&self.mission, state, context),
                Body::Ellipsoid(body) => body.wins(&self.mission, state, context),
                Body::Grid(body) => body.wins(&self.mission, state, context),
                Body::Discrete(body) => body.wins(&self.mission, state, context),
            }
    }

    /// A state near `state` from which the controller [wins](Self::wins), if there is one.
    pub fn nearest_winning(&self, state: &[f64], context: &Context) -> Option<Vec<f64>> {
        if !self.accepts(state, context) {
            return None;
        }
        match &self.body {
            Body::Funnel(body) => body.nearest_winning(&self.mission, state, context),
            Body::Tube(body) => body.nearest_winning(&self.mission, state, context),
            Body::Polytope(body) => body.nearest_winning(&self.mission, state, context),
            Body::Ellipsoid(body) => body.nearest_winning(&self.mission, state, context),
            Body::Grid(body) => body.nearest_winning(&self.mission, state, context),
            Body::Discrete(body) => body.nearest_winning(&self.mission, state, context),
        }
    }

    /// Whether the state is finite, and both it and the context have the mission's sizes.
    pub(crate) fn accepts(&self, state: &[f64], context: &Context) -> bool {
        let names = &self.mission.context;
        let mode_known = match context.mode {
            Some(mode) => mode < names.modes.len(),
            None => names.modes.is_empty(),
        };
        mode_known
            && context.flags.len() == names.flags.len()
            && state.len() == self.mission.system.state_dimension()
            && state.iter().all(|value| value.is_finite())
    }
}

fn unpack_body(contents: &Contents) -> Result<(Option<Pact>, Body), FileError> {
    let body = match contents.engine {
        "funnel+pact" => {
            let (pact, body) = file::unpack(contents.body)?;
            return Ok((Some(pact), Body::Funnel(body)));
        }
        "funnel+zones" => {
            let (pact, mut body, strategy): (_, FunnelController, _) = file::unpack(contents.body)?;
            body.set_zone_strategy(strategy);
            return Ok((pact, Body::Funnel(body)));
        }
        "funnel" => Body::Funnel(file::unpack(contents.body)?),
        "tube" => Body::Tube(file::unpack(contents.body)?),
        "polytope" => Body::Polytope(file::unpack(contents.body)?),
        "ellipsoid" => Body::Ellipsoid(file::unpack(contents.body)?),
        "grid" => Body::Grid(file::unpack(contents.body)?),
        "discrete" => Body::Discrete(file::unpack(contents.body)?),
        other => return Err(FileError::Newer(format!("the engine {other:?}"))),
    };
    Ok((None, body))
}

fn unpack_mission(contents: &Contents) -> Result<Mission, FileError> {
    let bundle = file::unpack(contents.mission)?;
    Mission::from_bundle(bundle).map_err(|error| match error.is_limit() {
        true => FileError::TooLarge(error.to_string()),
        false => file::damaged(format_args!("its mission cannot be read\n{error}")),
    })
}
