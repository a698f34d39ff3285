//! `mode`, `flags/NAME` and `context`, from latched and volatile publishers alike.

use std::collections::BTreeMap;
use std::time::Instant;

use proviso_model::Mission;
use r2r::proviso::msg::Context;
use r2r::{QosProfile, WrappedTypesupport, std_msgs};

use crate::pilot::Pilot;
use crate::pilot::operator::Change;
use crate::pilot::twins::Twins;
use crate::ros::{Inbox, Node, Result};

struct Topic {
    live: Inbox<Change>,
    latched: Inbox<Change>,
    twins: Twins<Change>,
}

impl Topic {
    fn new<T: WrappedTypesupport + 'static>(
        node: &mut Node,
        name: &str,
        read: impl Fn(T) -> Change + Clone + 'static,
    ) -> Result<Self> {
        // With all kept, DDS holds a burst until the loop gets to it.
        let qos = QosProfile::default().keep_all();
        let mut subscribe = |qos| Result::Ok(node.subscribe(name, qos)?.mapped(read.clone()));
        Ok(Self {
            latched: subscribe(qos.clone().transient_local())?,
            live: subscribe(qos.volatile())?,
            twins: Twins::default(),
        })
    }
}

pub struct OperatorTopics {
    mode: Topic,
    context: Topic,
    flags: BTreeMap<String, Topic>,
    /// Twins are paired by the wall clock, which runs while a simulation is paused.
    epoch: Instant,
}

impl OperatorTopics {
    pub fn new(node: &mut Node, mission: &Mission) -> Result<Self> {
        let mode = |message: std_msgs::msg::String| Change {
            mode: Some(message.data),
            flags: Vec::new(),
        };
        let context = |message: Context| {
            let set = message.set.into_iter().map(|flag| (flag, true));
            Change {
                mode: Some(message.mode).filter(|mode| !mode.is_empty()),
                flags: set
                    .chain(message.clear.into_iter().map(|flag| (flag, false)))
                    .collect(),
            }
        };
        let mut topics = Self {
            mode: Topic::new(node, "mode", mode)?,
            context: Topic::new(node, "context", context)?,
            flags: BTreeMap::new(),
            epoch: Instant::now(),
        };
        topics.open(node, mission)?;
        Ok(topics)
    }

    /// Subscribes to those of a mission's flags that are new.
    pub fn open(&mut self, node: &mut Node, mission: &Mission) -> Result<()> {
        for flag in &mission.context.flags {
            if !self.flags.contains_key(flag) {
                let name = flag.clone();
                let read = move |message: std_msgs::msg::Bool| Change {
                    mode: None,
                    flags: vec![(name.clone(), message.data)],
                };
                self.flags.insert(
                    flag.clone(),
                    Topic::new(node, &format!("flags/{flag}"), read)?,
                );
            }
        }
        Ok(())
    }

    pub fn keep_only(&mut self, mission: &Mission) {
        self.flags
            .retain(|flag, _| mission.context.flags.contains(flag));
    }

    pub fn drain(&mut self, now: f64, pilot: &mut Pilot) {
        let wall = self.epoch.elapsed().as_secs_f64();
        let deliver = &mut |change: Change| {
            let before = std::mem::take(&mut pilot.refusal);
            pilot.hear_change(now, &change);
            if !pilot.refusal.is_empty() && pilot.refusal != before {
                tracing::warn!("refused: {}", pilot.refusal);
            }
        };
        for topic in [&mut self.context, &mut self.mode]
            .into_iter()
            .chain(self.flags.values_mut())
        {
            let mut is_quiet = true;
            for change in &mut topic.latched {
                topic.twins.latched(wall, change);
                is_quiet = false;
            }
            for change in &mut topic.live {
                topic.twins.live(wall, change, deliver);
                is_quiet = false;
            }
            // In a backlog the twin may be waiting in DDS, however long ago the first was taken.
            if is_quiet {
                topic.twins.expire(wall, deliver);
            }
        }
    }
}
