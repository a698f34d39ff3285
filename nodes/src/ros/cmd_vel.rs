//! Velocity commands, in the message type that the base listens to.

use std::sync::{Arc, Mutex, PoisonError};

use r2r::QosProfile;
use r2r::geometry_msgs::msg::{Twist, TwistStamped, Vector3};

use super::parameters::Parameters;
use super::{Node, Outbox, Pace, Result, header};

/// The other type is tried after this many seconds, while nobody listens.
const RETRY: f64 = 0.2;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Auto,
    Twist,
    TwistStamped,
}

impl Kind {
    pub fn read(parameters: &mut Parameters) -> Result<Self> {
        let options = [
            ("auto", Self::Auto),
            ("twist", Self::Twist),
            ("twist_stamped", Self::TwistStamped),
        ];
        parameters.choice("cmd_vel_type", &options, "auto, twist or twist_stamped.")
    }
}

enum Publisher {
    Plain(Outbox<Twist>),
    Stamped(Outbox<TwistStamped>),
}

impl Publisher {
    fn open(node: &mut Node, stamped: bool) -> Result<Self> {
        let qos = QosProfile::default();
        Ok(match stamped {
            false => Self::Plain(node.publisher("cmd_vel", qos)?),
            true => Self::Stamped(node.publisher("cmd_vel", qos)?),
        })
    }
}

/// What it takes to send a command from any thread.
struct Line {
    /// `None` only while the type is being changed.
    publisher: Option<Publisher>,
    /// The stamp of the last command.
    time: f64,
    frame: String,
}

impl Line {
    fn send(&self, [x, y, turn]: [f64; 3]) {
        let twist = Twist {
            linear: Vector3 { x, y, z: 0.0 },
            angular: Vector3 {
                x: 0.0,
                y: 0.0,
                z: turn,
            },
        };
        match &self.publisher {
            Some(Publisher::Plain(publisher)) => publisher.send(&twist),
            Some(Publisher::Stamped(publisher)) => {
                let header = header(self.time, &self.frame);
                publisher.send(&TwistStamped { header, twist });
            }
            None => {}
        }
    }
}

/// The publisher of `cmd_vel`.
pub struct CmdVel {
    line: Arc<Mutex<Line>>,
    kind: Kind,
    retry: Pace,
}

impl CmdVel {
    pub fn new(node: &mut Node, kind: Kind, frame: String) -> Result<Self> {
        let line = Line {
            publisher: Some(Publisher::open(node, kind == Kind::TwistStamped)?),
            time: node.now(),
            frame,
        };
        Ok(Self {
            line: Arc::new(Mutex::new(line)),
            kind,
            retry: Pace::new(RETRY),
        })
    }

    /// Makes a panic on any thread publish zero before it does anything else.
    pub fn stop_on_panic(&self) {
        let (line, report) = (Arc::clone(&self.line), std::panic::take_hook());
        std::panic::set_hook(Box::new(move |panic| {
            // The panicking thread may be the one that holds the lock.
            if let Ok(line) = line.try_lock() {
                line.send([0.0; 3]);
            }
            report(panic);
        }));
    }

    /// Sends forward and leftward speed and turn rate, stamped with `now`.
    pub fn send(&self, now: f64, velocity: [f64; 3]) {
        let mut line = self.line();
        line.time = now;
        line.send(velocity);
    }

    /// With `auto`, tries the other type while nothing subscribes.
    ///
    /// DDS allows a process one type for a topic, and r2r 0.9.7 reads out of bounds when it lists a
    /// topic that has two. So the graph is asked by opening a publisher and counting its matches.
    pub fn find_subscriber(&mut self, node: &mut Node) -> Result<()> {
        if self.kind == Kind::Auto && !self.is_heard() && self.retry.is_due() {
            let publisher = self.line().publisher.take();
            let was_plain = matches!(publisher, Some(Publisher::Plain(_)));
            match publisher {
                Some(Publisher::Plain(publisher)) => publisher.close(node),
                Some(Publisher::Stamped(publisher)) => publisher.close(node),
                None => {}
            }
            self.line().publisher = Some(Publisher::open(node, was_plain)?);
        }
        Ok(())
    }

    /// The types on offer, in words.
    pub fn offer(&self) -> &'static str {
        match self.kind {
            Kind::Auto => "Twist or TwistStamped",
            Kind::Twist => "Twist; check cmd_vel_type",
            Kind::TwistStamped => "TwistStamped; check cmd_vel_type",
        }
    }

    pub fn is_heard(&self) -> bool {
        match &self.line().publisher {
            Some(Publisher::Plain(publisher)) => publisher.is_heard(),
            Some(Publisher::Stamped(publisher)) => publisher.is_heard(),
            None => false,
        }
    }

    fn line(&self) -> std::sync::MutexGuard<'_, Line> {
        self.line.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_publishes_zero() {
        let exit = crate::ros::run("panics", |node, _| {
            let mut heard = node.subscribe::<Twist>("cmd_vel", QosProfile::default())?;
            let cmd_vel = CmdVel::new(node, Kind::Twist, String::new())?;
            cmd_vel.stop_on_panic();
            let (start, mut speeds) = (std::time::Instant::now(), Vec::new());
            while !cmd_vel.is_heard() && start.elapsed().as_secs() < 30 {
                node.spin(0.01);
            }
            cmd_vel.send(1.0, [0.5, 0.0, 0.0]);
            assert!(std::thread::spawn(|| panic!("on purpose")).join().is_err());
            while speeds.len() < 2 && start.elapsed().as_secs() < 30 {
                node.spin(0.01);
                speeds.extend(heard.next().map(|twist| twist.linear.x));
            }
            assert_eq!(speeds, [0.5, 0.0]);
            Ok(())
        });
        assert_eq!(exit, std::process::ExitCode::SUCCESS);
    }
}
