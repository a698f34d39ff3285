//! `mode`, `flags/NAME` and `context`, from latched and volatile publishers alike.

use std::collections::BTreeMap;
use std::time::Instant;

use proviso_model::Mission;
use proviso_supervisor::{Change, Supervisor};
use r2r::proviso::msg::Context;
use r2r::{QosProfile, WrappedTypesupport, std_msgs};

use crate::ros::qos_merger::QosMerger;
use crate::ros::{Inbox, Node, Result};

struct Topic {
    live: Inbox<Change>,
    latched: Inbox<Change>,
    merger: QosMerger<Change>,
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
            merger: QosMerger::default(),
        })
    }
}

pub struct OperatorTopics {
    mode: Topic,
    context: Topic,
    flags: BTreeMap<String, Topic>,
    /// Duplicates are paired by the wall clock, which runs while a simulation is paused.
    epoch: Instant,
    /// Why the latest message was refused; empty if it was not.
    pub refusal: String,
}

impl OperatorTopics {
    pub fn new(node: &mut Node, mission: &Mission) -> Result<Self> {
        let mode = |message: std_msgs::msg::String| Change::new(Some(message.data), Vec::new());
        let context = |message: Context| {
            let set = message.set.into_iter().map(|flag| (flag, true));
            let clear = message.clear.into_iter().map(|flag| (flag, false));
            let mode = Some(message.mode).filter(|mode| !mode.is_empty());
            Change::new(mode, set.chain(clear).collect())
        };
        let mut topics = Self {
            mode: Topic::new(node, "mode", mode)?,
            context: Topic::new(node, "context", context)?,
            flags: BTreeMap::new(),
            epoch: Instant::now(),
            refusal: String::new(),
        };
        topics.open(node, mission)?;
        Ok(topics)
    }

    /// Subscribes to those of a mission's flags that are new.
    pub fn open(&mut self, node: &mut Node, mission: &Mission) -> Result<()> {
        for flag in &mission.context.flags {
            if !self.flags.contains_key(flag) {
                let name = flag.clone();
                let read = move |message: std_msgs::msg::Bool| {
                    Change::new(None, vec![(name.clone(), message.data)])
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

    pub fn drain(&mut self, now: f64, supervisor: &mut Supervisor) {
        let wall = self.epoch.elapsed().as_secs_f64();
        let deliver = &mut |change: Change| {
            let changes = supervisor.context_changes();
            let refusal = supervisor.change_context(&change).err().unwrap_or_default();
            if supervisor.context_changes() != changes {
                supervisor.read_context(now);
            }
            if !refusal.is_empty() && refusal != self.refusal {
                tracing::warn!("refused: {refusal}");
            }
            self.refusal = refusal;
        };
        for topic in [&mut self.context, &mut self.mode]
            .into_iter()
            .chain(self.flags.values_mut())
        {
            let mut is_quiet = true;
            for change in &mut topic.latched {
                topic.merger.latched(wall, change);
                is_quiet = false;
            }
            for change in &mut topic.live {
                topic.merger.live(wall, change, deliver);
                is_quiet = false;
            }
            // In a backlog the duplicate may be waiting in DDS, however long ago the first was taken.
            if is_quiet {
                topic.merger.expire(wall, deliver);
            }
        }
    }
}
