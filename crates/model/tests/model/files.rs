//! Files as people save them, and files as we write them.

use std::fs;
use std::path::Path;

use proviso_model::{Mission, expand_home, write_atomically};

use crate::{ROOM, edited, meaning, sample, sample_text};

fn load(bytes: &[u8]) -> Result<Mission, proviso_model::Error> {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, bytes).unwrap();
    Mission::load(&file)
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    let plain = ROOM.replace("west", "кухня").replace("east", "台所𠮷");
    let clean = load(plain.as_bytes()).unwrap();
    for ends in ["\n", "\r\n", "\r"] {
        for mark in ["", "\u{feff}"] {
            let text = format!("{mark}{}", plain.replace('\n', ends));
            let encodings: [Vec<u8>; 5] = [
                text.clone().into_bytes(),
                text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                text.chars()
                    .flat_map(|c| u32::from(c).to_le_bytes())
                    .collect(),
                text.chars()
                    .flat_map(|c| u32::from(c).to_be_bytes())
                    .collect(),
            ];
            for bytes in encodings {
                let mission = load(&bytes).unwrap();
                assert_eq!(
                    (meaning(&mission), &mission.bundle.text),
                    (meaning(&clean), &clean.bundle.text)
                );
            }
        }
    }
}

#[test]
fn a_legacy_code_page_is_refused_only_where_it_matters() {
    let latin1 = |text: String| load(&text.chars().map(|c| c as u8).collect::<Vec<u8>>());
    assert!(latin1(format!("# 90° à gauche\n{ROOM}")).is_ok());
    let error = latin1(ROOM.replace("west", "café")).unwrap_err();
    assert!(
        error.position() == Some((6, 3)) && error.to_string().contains("UTF-8"),
        "{error}"
    );
}

#[test]
fn other_spellings_change_nothing() {
    let clean = meaning(&edited(ROOM, "", "").unwrap());
    for (old, new) in [
        ("0.2", "2e-1"),
        ("0.2", "+.2"),
        ("0.2", "'0.2'"),
        ("0.2", "!!float 0.2"),
        ("format: 1", "format: 1.0"),
        ("[0, 0]", "[−0, 0.]"),
        ("flags: []}\n", "flags: }\n...\n---\n"),
        ("flags: []}\n", "flags: []}\u{1a}"),
        ("G F west & G F east", "\"G F west & G F east\"  # both"),
        (
            "{center: [2, 3], radius: 0.5}}\n  east: {circle: {center: [8, 3], radius: 0.5}}",
            "&c {center: [2, 3], radius: 0.5}}\n  east: {circle: {<<: *c, center: [8, 3]}}",
        ),
    ] {
        assert_eq!(meaning(&edited(ROOM, old, new).unwrap()), clean, "{new}");
    }
}

#[test]
fn names_are_text_whatever_they_look_like() {
    for name in ["Gate", "no", "1", "dock-1", "रसोई", "living room", "<b>&"] {
        let text = ROOM.replace("west:", &format!("'{name}':")).replace(
            "G F west & G F east",
            &format!("G F {name}\n  - go_to: '{name}'"),
        );
        let mission = edited(&text, "", "").unwrap();
        assert!(
            mission
                .guarantee
                .iter()
                .all(|rule| rule.formula.atoms() == [name]),
            "{name}"
        );
    }
}

#[test]
fn paths_with_spaces_backslashes_and_a_tilde() {
    let folder = tempfile::tempdir().unwrap();
    let maps = folder.path().join("my maps/étage 2");
    fs::create_dir_all(&maps).unwrap();
    fs::write(
        maps.join("a map.yaml"),
        sample_text("maps/room.yaml").replace("room.pgm", "the room.pgm"),
    )
    .unwrap();
    fs::copy(sample("maps/room.pgm"), maps.join("the room.pgm")).unwrap();
    let mut references = vec![
        "my maps/étage 2/a map.yaml".to_owned(),
        "my maps\\étage 2\\a map.yaml".to_owned(),
    ];
    if let Some(home) = std::env::home_dir().and_then(|home| home.canonicalize().ok()) {
        let up = "/..".repeat(home.components().count());
        references.push(format!("~{up}{}/a map.yaml", maps.display()));
    }
    let clean = Mission::load(sample("robot.yaml")).unwrap().world.map;
    for reference in references {
        let text = ROOM.replace("world:", &format!("world:\n  map: {reference}"));
        let mission = Mission::parse(&text, folder.path()).unwrap();
        assert_eq!(
            Mission::from_bundle((*mission.bundle).clone())
                .unwrap()
                .world
                .map,
            clean
        );
    }
    assert_eq!(expand_home(Path::new("~a/b")), Path::new("~a/b"));
}

#[test]
fn a_write_replaces_the_file_or_leaves_it() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out");
    write_atomically(&path, b"one").unwrap();
    write_atomically(&path, b"two").unwrap();
    assert_eq!(fs::read(&path).unwrap(), b"two");
    for wrong in [folder.path().join("gone/out"), folder.path().to_owned()] {
        let error = write_atomically(&wrong, b"").unwrap_err().to_string();
        assert!(
            error.contains(wrong.to_str().unwrap()) && !error.contains(".proviso"),
            "{error}"
        );
    }
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn a_write_follows_links_and_keeps_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let (path, link) = (folder.path().join("out"), folder.path().join("link"));
    fs::write(&path, "old").unwrap();
    fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&path, &link).unwrap();
    write_atomically(&link, b"new").unwrap();
    assert!(link.is_symlink());
    assert_eq!(
        (
            fs::read(&path).unwrap(),
            path.metadata().unwrap().permissions().mode() & 0o777
        ),
        (b"new".to_vec(), 0o640)
    );
}
