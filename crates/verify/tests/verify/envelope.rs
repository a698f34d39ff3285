//! The file's envelope, read and written here from `docs/controller-file.md` alone.

use miniz_oxide::deflate::compress_to_vec;
use miniz_oxide::inflate::decompress_to_vec;
use proviso_runtime::{Controller, FileError};

use crate::missions::DRONE;

/// What a file holds, unpacked.
#[derive(Clone)]
pub struct Parts {
    pub engine: String,
    pub mission: Vec<u8>,
    pub body: Vec<u8>,
}

impl Parts {
    pub fn of(file: &[u8]) -> Self {
        let (engine, mission, body): (String, &[u8], &[u8]) =
            postcard::from_bytes(&file[24..]).unwrap();
        let [mission, body] = [mission, body].map(|it| decompress_to_vec(it).unwrap());
        Self {
            engine,
            mission,
            body,
        }
    }

    pub fn to_file(&self) -> Vec<u8> {
        let [mission, body] = [&self.mission, &self.body].map(|it| compress_to_vec(it, 1));
        seal(&postcard::to_stdvec(&(&self.engine, mission, body)).unwrap())
    }
}

/// A file of this payload, with the right length and checksum.
pub fn seal(payload: &[u8]) -> Vec<u8> {
    let length = (payload.len() as u64).to_le_bytes();
    let checksum = crc32fast::hash(payload).to_le_bytes();
    [&b"PROVISO\0\x01\0\0\0"[..], &length, &checksum, payload].concat()
}

fn message(file: &[u8]) -> String {
    Controller::from_bytes(file).err().unwrap().to_string()
}

#[test]
fn the_documented_layout_is_the_real_one() {
    let file = DRONE.to_bytes();
    let fields: (String, &[u8], &[u8]) = postcard::from_bytes(&file[24..]).unwrap();
    assert!(seal(&postcard::to_stdvec(&fields).unwrap()) == file);
    // A value has many DEFLATE streams, so these are compared through what they load as.
    for same in [&file, &Parts::of(&file).to_file()] {
        assert!(Controller::from_bytes(same).unwrap().to_bytes() == file);
    }
}

#[test]
fn a_truncated_file_is_called_truncated() {
    let file = DRONE.to_bytes();
    for length in (1..100).chain([file.len() / 2, file.len() - 1]) {
        let message = message(&file[..length]);
        let expected = format!("truncated: it has {length} of");
        assert!(message.contains(&expected), "{message}");
    }
}

#[test]
fn a_newer_format_or_engine_asks_for_an_update() {
    let mut file = DRONE.to_bytes();
    let mut parts = Parts::of(&file);
    file[8] = 2;
    assert_eq!(
        message(&file),
        "the controller needs the newer format 2, which this release lacks; update Proviso"
    );
    parts.engine = "quantum".into();
    assert!(message(&parts.to_file()).contains("needs the engine \"quantum\""));
}

#[test]
fn other_faults_are_named() {
    let file = DRONE.to_bytes();
    let edited = |edit: fn(&mut Parts)| {
        let mut parts = Parts::of(&file);
        edit(&mut parts);
        parts.to_file()
    };
    let with_byte = |at: usize, flip: u8| {
        let mut file = file.clone();
        file[at] ^= flip;
        file
    };
    for (bytes, words) in [
        (Vec::new(), "not a Proviso controller"),
        (b"format: 1\n".to_vec(), "not a Proviso controller"),
        (with_byte(8, 1), "no format 0"),
        (with_byte(19, 1), "too large"),
        (with_byte(file.len() / 2, 4), "checksum"),
        ([&file[..], b"\n"].concat(), "beyond its stated length"),
        (edited(|it| _ = it.body.pop()), "layout"),
        (edited(|it| it.body.push(0)), "layout"),
        (edited(|it| it.mission[20] = b'?'), "mission cannot be read"),
    ] {
        assert!(message(&bytes).contains(words), "{}", message(&bytes));
    }
}

#[cfg(unix)]
#[test]
fn an_endless_file_is_refused_at_once() {
    let refusal = Controller::load("/dev/zero".as_ref()).err();
    assert!(matches!(refusal, Some(FileError::NotAController)));
}
