//! How synthesis grows with the rules and the map, and what `--from` saves:
//! `cargo bench -p proviso --bench growth`. It reads the warehouse from `$PROVISO_CORPUS`.

mod measure;
#[allow(dead_code)]
#[path = "../tests/cli/support/mod.rs"]
mod support;
mod usage;

use std::fmt::Write;
use std::path::Path;

use image::GrayImage;
use proviso::Mission;

/// The warehouse's robot on `map`, with a mode for each station. `sends` gives each mode's station.
fn mission(map: &str, stations: &[[f64; 2]], sends: impl Fn(usize) -> usize) -> String {
    let mut text = format!(
        "format: 1
system: {{model: diff_drive, radius: 0.175, max_speed: 0.306, max_turn_rate: 1.9, track: 0.233}}
uncertainty: {{position: 0.03, heading: 0.02, velocity: 0.01, latency: 0.1}}
world: {{map: {map}}}
start: {{state: [0, 2, 0], mode: go0}}
regions:\n"
    );
    for (index, center) in stations.iter().enumerate() {
        writeln!(
            text,
            "  s{index}: {{circle: {{center: {center:?}, radius: 0.4}}}}"
        )
        .unwrap();
    }
    let modes: Vec<String> = (0..stations.len())
        .map(|index| format!("go{index}"))
        .collect();
    writeln!(text, "context: {{modes: {modes:?}}}\nguarantee:").unwrap();
    for index in 0..stations.len() {
        writeln!(text, "  - F G go{index} -> F G s{}", sends(index)).unwrap();
    }
    text
}

/// Writes the map `columns` by `rows` times over, with a passage cut between neighbouring copies.
fn write_tiled(original: &Path, folder: &Path, name: &str, [columns, rows]: [u32; 2]) {
    let tile = image::open(original).unwrap().into_luma8();
    let (width, height) = tile.dimensions();
    let pixel = |x: u32, y: u32| {
        let near_seam =
            |at: u32, size: u32, count: u32| (1..count).any(|seam| at.abs_diff(seam * size) < 40);
        let is_cut = (near_seam(x, width, columns) && (y % height).abs_diff(height / 2 - 60) < 30)
            || (near_seam(y, height, rows) && (x % width).abs_diff(width / 2) < 30);
        if is_cut {
            [254].into()
        } else {
            *tile.get_pixel(x % width, y % height)
        }
    };
    let tiled = GrayImage::from_fn(width * columns, height * rows, pixel);
    let header = format!("P5\n{} {}\n255\n", tiled.width(), tiled.height());
    std::fs::write(
        folder.join(format!("{name}.pgm")),
        [header.as_bytes(), tiled.as_raw()].concat(),
    )
    .unwrap();
    let description = format!(
        "image: {name}.pgm\nresolution: 0.03\norigin: [-15.1, -25, 0]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.1\n"
    );
    std::fs::write(folder.join(format!("{name}.yaml")), description).unwrap();
}

/// Points of a lattice with 0.8 m of free floor around them, spread over the whole map.
fn free_spots(warehouse: &Mission, count: usize) -> Vec<[f64; 2]> {
    let map = warehouse.world.map.as_ref().unwrap();
    let is_free = |[x, y]: &[f64; 2]| {
        let offsets = || (-20..=20).map(|step| f64::from(step) * 0.04);
        offsets().all(|dx| offsets().all(|dy| !map.blocked_at([x + dx, y + dy])))
    };
    let lattice = (0..12).flat_map(|row| {
        (0..8).map(move |column| {
            [
                -12.5 + 3.5 * f64::from(column),
                -23.0 + 4.0 * f64::from(row),
            ]
        })
    });
    let free: Vec<[f64; 2]> = lattice.filter(is_free).collect();
    (0..count)
        .map(|index| free[index * free.len() / count])
        .collect()
}

/// The factory, with doors that need only open now and then, and not for a robot in their porch.
fn factory_with_door_patterns() -> String {
    let examples = support::in_repository("config/examples");
    let mut text = std::fs::read_to_string(examples.join("factory.yaml")).unwrap();
    let mut replace = |old: String, new: String| {
        assert!(text.contains(&old), "the factory has no `{old}`");
        text = text.replace(&old, &new);
    };
    for door in ["a", "b", "c", "d"] {
        replace(
            format!("  - G(porch_{door} -> X !shut_{door})\n"),
            String::new(),
        );
        replace(
            format!("G !(door_{door} & shut_{door})"),
            format!("{{door: door_{door}, closed: shut_{door}, porch: porch_{door}}}"),
        );
    }
    replace("assume:".into(), "assume: []".into());
    let map = examples.join("factory_map.yaml");
    replace("factory_map.yaml".into(), format!("{map:?}"));
    text
}

fn main() {
    let Some(corpus) = support::in_corpus("") else {
        return;
    };
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    // In a process of its own, because a child's peak memory includes what this one has had.
    if let Some(into) = std::env::var_os("PROVISO_GROWTH_FOLDER") {
        return prepare(&corpus, Path::new(&into));
    }
    let mut preparation = std::process::Command::new(std::env::current_exe().unwrap());
    assert!(
        preparation
            .env("PROVISO_GROWTH_FOLDER", folder.path())
            .status()
            .unwrap()
            .success()
    );

    let saved = at("warehouse.ctl");
    measure::synth([(&at("eight.yaml"), None)], &saved);
    let factory = support::in_repository("config/examples/factory.yaml");
    let rows = [
        ("warehouse, 8 stations", at("eight.yaml"), None),
        ("a changed rule", at("changed.yaml"), None),
        ("the same, with `--from`", at("changed.yaml"), Some(&*saved)),
        ("32 stations", at("thirty_two.yaml"), None),
        ("ten times the area", at("tenfold.yaml"), None),
        ("factory", factory, None),
        ("factory, with the `door` pattern", at("doors.yaml"), None),
    ];
    let jobs = rows
        .each_ref()
        .map(|(_, mission, earlier)| (&**mission, *earlier));
    let figures = measure::synth(jobs, &at("scratch.ctl"));
    let whole = figures[0];
    println!(
        "| Mission | synth, s | Processor, s | Peak, MiB | Time over the first row's | Memory over it |\n{}|",
        "|---".repeat(6)
    );
    for ((name, ..), [wall, processor, memory]) in rows.iter().zip(figures) {
        println!(
            "| {name} | {wall:.3} | {processor:.3} | {memory:.0} | {:.2} | {:.2} |",
            wall / whole[0],
            memory / whole[2]
        );
    }
}

fn prepare(corpus: &Path, folder: &Path) {
    let warehouse = Mission::load(corpus.join("missions/warehouse.yaml")).unwrap();
    let middle = |region: &proviso_model::Region| {
        [0, 1].map(|axis| region.shape.bounding_box()[axis].center())
    };
    let stations: Vec<[f64; 2]> = warehouse.regions.iter().map(middle).collect();
    let original = corpus.join("maps/warehouse/warehouse.pgm");
    write_tiled(&original, folder, "one_map", [1, 1]);
    write_tiled(&original, folder, "ten_maps", [5, 2]);
    for (name, text) in [
        ("eight", mission("one_map.yaml", &stations, |mode| mode)),
        (
            "thirty_two",
            mission("one_map.yaml", &free_spots(&warehouse, 32), |mode| mode),
        ),
        ("doors", factory_with_door_patterns()),
        ("tenfold", mission("ten_maps.yaml", &stations, |mode| mode)),
        (
            "changed",
            mission(
                "one_map.yaml",
                &stations,
                |mode| if mode == 2 { 5 } else { mode },
            ),
        ),
    ] {
        std::fs::write(folder.join(format!("{name}.yaml")), text).unwrap();
    }
}
