//! A rosbag2 recording: its MCAP files, and the choice of topics.

use std::collections::{BTreeMap, HashMap};
use std::fs::File;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

use mcap::records::Record;
use mcap::sans_io::{LinearReadEvent, LinearReader, LinearReaderOptions};

use crate::Options;
use crate::messages::{Kind, Message};

/// The limits on one record, and on the messages of the types that are read, in bytes.
const RECORD_BYTES: usize = 256 << 20;
const KEPT_BYTES: usize = 2 << 30;
/// What a message costs beside its own bytes.
const OVERHEAD: usize = 200;

/// Messages, each with the time at which it was recorded.
pub type Messages = Vec<(f64, Message)>;

#[derive(Default)]
struct Bag {
    /// By role and name.
    topics: BTreeMap<(&'static str, String), Messages>,
    bytes: usize,
    undecodable: usize,
}

/// The messages of the chosen topics, in order of time.
pub fn read(
    path: &Path,
    options: &Options,
    warnings: &mut Vec<String>,
) -> Result<Messages, String> {
    let mut bag = Bag::default();
    for file in files(path)? {
        let before = bag.bytes;
        match bag.read_file(&file) {
            Ok(()) => {}
            // A recorder that was killed leaves a file with no end.
            Err(why) if bag.bytes > before && bag.bytes <= KEPT_BYTES => {
                warnings.push(format!(
                    "only the first part of {} is used: {why}",
                    file.display()
                ));
            }
            Err(why) => return Err(format!("cannot read {}: {why}", file.display())),
        }
    }
    if bag.undecodable > 0 {
        warnings.push(format!(
            "{} malformed messages are left out",
            bag.undecodable
        ));
    }
    let mut messages = Vec::new();
    for (role, given) in [
        ("odom", &options.odom),
        ("scan", &options.scan),
        ("cmd_vel", &options.cmd_vel),
    ] {
        messages.extend(bag.choose(role, given.as_deref())?);
    }
    let rest = bag
        .topics
        .into_iter()
        .filter(|((role, _), _)| *role == "tf");
    messages.extend(rest.flat_map(|(_, messages)| messages));
    messages.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(messages)
}

fn files(path: &Path) -> Result<Vec<PathBuf>, String> {
    let mut files = vec![path.to_owned()];
    if path.is_dir() {
        let entries = std::fs::read_dir(path);
        let entries = entries.map_err(|why| format!("cannot read {}: {why}", path.display()))?;
        files = entries.flatten().map(|entry| entry.path()).collect();
        files.sort();
    }
    let ends = |file: &PathBuf, end: &str| file.extension() == Some(end.as_ref());
    let is_other_format = files.iter().any(|it| ends(it, "db3") || ends(it, "zstd"));
    files.retain(|it| ends(it, "mcap") || (it == path && !is_other_format));
    match (files.is_empty(), is_other_format) {
        (false, _) => Ok(files),
        (true, false) => Err(format!("{} has no .mcap file", path.display())),
        (true, true) => Err(format!(
            "{} is not a plain MCAP recording: record with `-s mcap`, or use `ros2 bag convert`",
            path.display()
        )),
    }
}

impl Bag {
    fn read_file(&mut self, path: &Path) -> Result<(), Box<dyn std::error::Error>> {
        let mut file = BufReader::new(File::open(path)?);
        let options = LinearReaderOptions::default().with_record_length_limit(RECORD_BYTES);
        let mut reader = LinearReader::new_with_options(options.with_validate_chunk_crcs(true));
        let (mut schemas, mut channels) = (HashMap::new(), HashMap::new());
        while let Some(event) = reader.next_event() {
            let record = match event? {
                LinearReadEvent::Record { opcode, data } => mcap::parse_record(opcode, data)?,
                LinearReadEvent::ReadRequest(wanted) => {
                    let count = file.read(reader.insert(wanted.min(1 << 20)))?;
                    reader.notify_read(count);
                    continue;
                }
            };
            match record {
                Record::Schema { header, .. } => {
                    schemas.insert(header.id, Kind::of(&header.name));
                }
                Record::Channel(channel) if channel.message_encoding == "cdr" => {
                    let kind = schemas.get(&channel.schema_id).copied().flatten();
                    channels.extend(kind.map(|kind| (channel.id, (kind, channel.topic))));
                }
                Record::Message { header, data } => {
                    if let Some((kind, topic)) = channels.get(&header.channel_id) {
                        self.keep(*kind, topic, header.log_time as f64 * 1e-9, &data)?;
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn keep(&mut self, kind: Kind, topic: &str, time: f64, data: &[u8]) -> Result<(), String> {
        self.bytes += data.len() + OVERHEAD;
        if self.bytes > KEPT_BYTES {
            let limit = KEPT_BYTES >> 30;
            return Err(format!(
                "its odometry, tf, commands and scans pass the limit of {limit} GiB"
            ));
        }
        match kind.decode(data, time) {
            Some(message) => {
                let messages = self.topics.entry((kind.role(), topic.to_owned()));
                messages.or_default().push((time, message));
            }
            None => self.undecodable += 1,
        }
        Ok(())
    }

    /// The given topic, or else the only one of its type, or else the only one with the usual name.
    fn choose(&mut self, role: &'static str, given: Option<&str>) -> Result<Messages, String> {
        let topics = self.topics.keys().filter(|(kind, _)| *kind == role);
        let topics: Vec<&str> = topics.map(|(_, name)| name.as_str()).collect();
        let fits = |name: &&&str| match given {
            Some(given) => name.trim_start_matches('/') == given.trim_start_matches('/'),
            None => topics.len() == 1 || name.rsplit('/').next() == Some(role),
        };
        let name = match Vec::from_iter(topics.iter().filter(fits))[..] {
            [name] => (*name).to_owned(),
            [] if topics.is_empty() && given.is_none() => return Ok(Vec::new()),
            _ => {
                let option = role.replace('_', "-");
                return Err(format!(
                    "--{option} must name one of the recording's topics of its type: {topics:?}"
                ));
            }
        };
        Ok(self.topics.remove(&(role, name)).unwrap_or_default())
    }
}
