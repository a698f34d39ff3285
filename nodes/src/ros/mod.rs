//! What the nodes share: start-up, the clock, signals, logging and `cmd_vel`.

pub mod cmd_vel;
mod logging;
mod overrides;
pub mod parameters;
pub mod qos_merger;

use std::error::Error;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use futures::stream::{LocalBoxStream, Stream};
use futures::{FutureExt, StreamExt};
use r2r::builtin_interfaces::msg::Time;
use r2r::{QosProfile, WrappedTypesupport};
use tokio::signal::unix::{SignalKind, signal};

use parameters::Parameters;

/// An error that ends a node, or refuses a request.
pub type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

static EXIT_REQUESTED: AtomicBool = AtomicBool::new(false);

/// Whether a signal has asked the process to end.
pub fn exit_requested() -> bool {
    EXIT_REQUESTED.load(Ordering::Relaxed)
}

/// Runs a node. It exits 0 when `body` returns, as that does after a signal, and 2 on an error.
///
/// `body` keeps this thread for its loop. Signals, parameter services and slow work run on tokio.
pub fn run(name: &str, body: impl FnOnce(&mut Node, Parameters) -> Result<()>) -> ExitCode {
    let run = || {
        let runtime = tokio::runtime::Builder::new_multi_thread()
            .worker_threads(1)
            .enable_all()
            .build()?;
        let entered = runtime.enter();
        for kind in [
            SignalKind::interrupt(),
            SignalKind::terminate(),
            SignalKind::hangup(),
        ] {
            let mut signals = signal(kind)?;
            tokio::spawn(async move {
                signals.recv().await;
                EXIT_REQUESTED.store(true, Ordering::Relaxed);
            });
        }
        // r2r panics on arguments that rcl cannot parse, and the panic has printed the cause.
        let context = std::panic::catch_unwind(r2r::Context::create)
            .map_err(|_| "ROS could not start with these arguments")??;
        let rcl = r2r::Node::create(context, name, "")?;
        logging::forward_to_rosout(rcl.logger());
        let parameters = Parameters::given_to(&rcl)?;
        let clock = rcl.get_ros_clock();
        let mut node = Node {
            rcl,
            clock,
            uses_sim_time: false,
        };
        let result = body(&mut node, parameters);
        drop(entered);
        runtime.shutdown_timeout(Duration::from_secs(1));
        result
    };
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{name}: {error}");
            ExitCode::from(2)
        }
    }
}

pub struct Node {
    pub rcl: r2r::Node,
    clock: Arc<Mutex<r2r::Clock>>,
    uses_sim_time: bool,
}

impl Node {
    /// ROS time in seconds. With `use_sim_time` it is 0 until `/clock` is heard.
    pub fn now(&self) -> f64 {
        let now = self
            .clock
            .lock()
            .ok()
            .and_then(|mut clock| clock.get_now().ok());
        now.unwrap_or_default().as_secs_f64()
    }

    /// How long a spin may wait for a ROS time. Simulated time comes by a message, which ends the wait.
    pub fn wall_seconds_until(&self, time: f64) -> f64 {
        let left = time - self.now();
        if self.uses_sim_time && left > 0.0 {
            f64::INFINITY
        } else {
            left
        }
    }

    /// Waits up to `seconds` for work, and takes one message from each input that has any.
    pub fn spin(&mut self, seconds: f64) {
        self.rcl
            .spin_once(Duration::from_secs_f64(seconds.max(0.0)));
    }

    pub fn subscribe<T: WrappedTypesupport + 'static>(
        &mut self,
        topic: &str,
        qos: QosProfile,
    ) -> Result<Inbox<T>> {
        let stream = self.rcl.subscribe(topic, qos);
        Ok(Inbox::new(stream.map_err(|error| {
            format!("cannot subscribe to {topic}: {error}")
        })?))
    }

    pub fn publisher<T: WrappedTypesupport>(
        &mut self,
        topic: &str,
        qos: QosProfile,
    ) -> Result<Outbox<T>> {
        let publisher = self.rcl.create_publisher(topic, qos);
        Ok(Outbox(publisher.map_err(|error| {
            format!("cannot publish {topic}: {error}")
        })?))
    }

    pub fn serve<T: r2r::WrappedServiceTypeSupport + 'static>(
        &mut self,
        name: &str,
    ) -> Result<Inbox<r2r::ServiceRequest<T>>> {
        Ok(Inbox::new(
            self.rcl
                .create_service(name, QosProfile::services_default())?,
        ))
    }
}

/// What [`Node::spin`] has taken. r2r drops what does not fit in ten places, so empty it after every spin.
pub struct Inbox<T>(LocalBoxStream<'static, T>);

impl<T> Inbox<T> {
    pub fn new(stream: impl Stream<Item = T> + 'static) -> Self {
        Self(stream.boxed_local())
    }

    pub fn mapped<U>(self, convert: impl FnMut(T) -> U + 'static) -> Inbox<U>
    where
        T: 'static,
    {
        Inbox::new(self.0.map(convert))
    }
}

impl<T: 'static> Default for Inbox<T> {
    fn default() -> Self {
        Self::new(futures::stream::pending())
    }
}

/// It ends when it is empty, and has more after the next spin.
impl<T> Iterator for Inbox<T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        self.0.next().now_or_never().flatten()
    }
}

/// Lets something happen at most once in so many seconds of wall time.
pub struct Pace {
    interval: Duration,
    last: Option<Instant>,
}

impl Pace {
    pub fn new(seconds: f64) -> Self {
        Self {
            interval: Duration::from_secs_f64(seconds),
            last: None,
        }
    }

    pub fn is_due(&mut self) -> bool {
        let is_due = self.last.is_none_or(|last| last.elapsed() >= self.interval);
        if is_due {
            self.last = Some(Instant::now());
        }
        is_due
    }
}

/// A publisher whose failures are logged: none is a reason to stop controlling.
#[derive(Clone)]
pub struct Outbox<T: WrappedTypesupport>(r2r::Publisher<T>);

impl<T: WrappedTypesupport + 'static> Outbox<T> {
    pub fn send(&self, message: &T) {
        if let Err(error) = self.0.publish(message) {
            tracing::error!("cannot publish {}: {error}", std::any::type_name::<T>());
        }
    }

    pub fn is_heard(&self) -> bool {
        self.0
            .get_inter_process_subscription_count()
            .is_ok_and(|count| count > 0)
    }

    pub fn close(self, node: &mut Node) {
        node.rcl.destroy_publisher(self.0);
    }
}

/// Hears reliable and best-effort publishers alike, and keeps only the newest message.
pub fn newest() -> QosProfile {
    QosProfile::default().best_effort().keep_last(1)
}

/// Reliable, and the last `depth` messages wait for subscribers that come late.
pub fn latched(depth: usize) -> QosProfile {
    QosProfile::default().transient_local().keep_last(depth)
}

pub fn numbers(data: &[f64]) -> r2r::std_msgs::msg::Float64MultiArray {
    r2r::std_msgs::msg::Float64MultiArray {
        data: data.to_vec(),
        ..Default::default()
    }
}

pub fn seconds(time: &Time) -> f64 {
    f64::from(time.sec) + f64::from(time.nanosec) * 1e-9
}

pub fn stamp(seconds: f64) -> Time {
    r2r::Clock::to_builtin_time(&Duration::from_secs_f64(seconds))
}

pub fn header(seconds: f64, frame: &str) -> r2r::std_msgs::msg::Header {
    r2r::std_msgs::msg::Header {
        stamp: stamp(seconds),
        frame_id: frame.to_owned(),
    }
}
