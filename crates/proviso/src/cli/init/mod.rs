//! `proviso init`

mod nav2;
mod places;
mod robot;
mod template;

use std::path::{Path, PathBuf};

use clap::ValueHint;
use proviso::Mission;
use proviso_model::{Raster, expand_home, mission_schema};

use super::answer::{Answer, Exit, Failure};
use super::files::{Destination, sources};
use super::progress::Bar;
use places::Grid;
use robot::{Preset, Robot};
use template::{SCHEMA_FILE, mission_text, reference};

/// Metres to spare on the way between the places. The least that gives a controller is used.
const SPARES: [f64; 4] = [0.2, 0.3, 0.45, 0.7];

#[derive(clap::Args)]
pub struct Arguments {
    /// A Nav2 map's YAML file
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    map: PathBuf,
    /// The robot whose size and limits to use
    #[arg(
        long,
        value_name = "NAME",
        ignore_case = true,
        required_unless_present = "nav2_params"
    )]
    robot: Option<Preset>,
    /// Nav2's parameter file, whose footprint and limits to use
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    nav2_params: Option<PathBuf>,
    /// The mission to write; the picture and the schema go beside it
    #[arg(short, long, value_name = "FILE", default_value = "mission.yaml", value_hint = ValueHint::FilePath)]
    output: PathBuf,
    /// Overwrite files that exist
    #[arg(long)]
    force: bool,
}

pub fn run(arguments: Arguments, answer: &mut Answer) -> Result<(), Failure> {
    let Arguments {
        map,
        robot,
        nav2_params,
        output,
        force,
    } = arguments;
    let (map, output) = (expand_home(&map), expand_home(&output));
    let (picture, schema) = (
        output.with_extension("png"),
        output.with_file_name(SCHEMA_FILE),
    );
    let mut files = vec![("mission", &output), ("picture", &picture)];
    // The missions of a folder share one schema.
    if force || !schema.exists() {
        files.push(("schema", &schema));
    }
    for (_, path) in &files {
        Destination::new(path, &[])?;
        if !force && path.symlink_metadata().is_ok() {
            return Err(Failure::bad_input(format!(
                "{} exists; name another mission with -o, or pass --force",
                path.display()
            )));
        }
    }

    let folder = output
        .parent()
        .filter(|folder| *folder != Path::new(""))
        .unwrap_or(Path::new("."));
    let (preset, mut warnings) = (robot.map(Robot::from), Vec::new());
    let robot = match &nav2_params {
        Some(path) => nav2::read(&expand_home(path), preset, &mut warnings)?,
        None => preset.expect("one of the two options is required"),
    };
    warnings.iter().for_each(|warning| answer.warn(warning));
    let mut mission = working_mission(&map, &robot, folder, answer)?;
    mission.name = output
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned();

    let mut taken = sources(&output, &mission);
    taken.pop_if(|path| *path == output);
    taken.extend(nav2_params);
    let mut destinations = Vec::new();
    for (what, path) in files {
        destinations.push((what, Destination::new(path, &taken)?));
        taken.push(path.clone());
    }
    let contents = [
        mission.bundle.text.clone().into_bytes(),
        proviso::picture(&mission, None),
        mission_schema().into_bytes(),
    ];
    let files = destinations.iter().zip(&contents);
    let files: Vec<_> = files
        .map(|((what, to), bytes)| (*what, to, &bytes[..]))
        .collect();
    Destination::write_all(&files, answer)?;
    answer.line(format_args!(
        "next: move the regions to your own places, then run `proviso sim {} --random`",
        output.display()
    ));
    Ok(())
}

/// A mission for a file in `folder`, which synthesis has shown to be realizable.
fn working_mission(
    map: &Path,
    robot: &Robot,
    folder: &Path,
    answer: &mut Answer,
) -> Result<Mission, Failure> {
    let raster = Raster::load_map(map)?;
    let (grid, reference) = (Grid::new(&raster), reference(map, folder)?);
    for places in SPARES
        .iter()
        .filter_map(|spare| grid.places(robot.body.radius(), *spare))
    {
        let mission = Mission::parse(&mission_text(robot, &reference, places), folder)?;
        mission
            .warnings
            .iter()
            .for_each(|warning| answer.warn(warning));
        let outcome = proviso::synthesize(&mission, &Bar::new());
        if outcome
            .map_err(|interrupted| Failure::new(Exit::Limit, interrupted))?
            .controller
            .is_some()
        {
            return Ok(mission);
        }
    }
    let message = format!(
        "{}: found no room to drive: the widest free place is about {:.2} m across, and the robot is {:.2} m across before its margins\n\
         help: check the map's `resolution`, `negate` and thresholds",
        map.display(),
        2.0 * grid.greatest_clearance(),
        2.0 * robot.body.radius()
    );
    Err(Failure::new(Exit::Negative, message))
}
