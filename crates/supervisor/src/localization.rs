//! The robot's pose on the map, from odometry and tf.

use crate::freshness::{AgeLimit, Timing};
use crate::pose_history::PoseHistory;
use crate::report::{Code, Report, point};
use crate::settings::{PoseSource, Settings};
use crate::tf::{Transform, TransformTree, bare};

/// The same pose on tf stands in for lost odometry messages for up to this many seconds.
const LONGEST_BRIDGE: f64 = 0.25;

/// One odometry message.
#[derive(Clone, Debug)]
pub struct Odometry {
    frame: String,
    base_frame: String,
    pose: Transform,
    timing: Timing,
}

impl Odometry {
    /// Says where `base_frame` is in `frame`.
    pub fn new(frame: String, base_frame: String, pose: Transform, timing: Timing) -> Self {
        Self {
            frame,
            base_frame,
            pose,
            timing,
        }
    }
}

/// A pose (x, y, yaw) in the map frame, and when it was measured.
#[derive(Clone, Copy, Debug)]
pub struct Fix {
    pub pose: [f64; 3],
    pub timing: Timing,
}

pub struct Localization {
    tree: TransformTree,
    /// `None` if odometry is taken to be in the map frame.
    map_frame: Option<String>,
    transform_age: AgeLimit,
    odometry: Option<Odometry>,
    /// The latest transform between the odometry's two frames.
    odometry_on_tf: Option<(Transform, Timing)>,
    /// Whether the two gave the same pose when they last had the same stamp. A filter's would not.
    tf_repeats_odometry: bool,
    pub history: PoseHistory,
}

impl Localization {
    pub fn new(settings: &Settings) -> Self {
        Self {
            tree: TransformTree::default(),
            map_frame: match &settings.pose_source {
                PoseSource::Tf(frame) => Some(frame.clone()),
                PoseSource::Odometry | PoseSource::State => None,
            },
            transform_age: AgeLimit {
                seconds: settings.transform_timeout,
                code: Code::StaleTransform,
                source: "transform_timeout",
                postdated: true,
            },
            odometry: None,
            odometry_on_tf: None,
            tf_repeats_odometry: false,
            history: PoseHistory::default(),
        }
    }

    pub fn hear_odometry(&mut self, odometry: Odometry) {
        self.odometry = Some(odometry);
        self.compare_sources();
    }

    pub fn hear_transform(
        &mut self,
        parent: &str,
        child: &str,
        transform: Transform,
        timing: Option<Timing>,
    ) {
        self.tree.insert(parent, child, transform, timing);
        if let (Some(odometry), Some(timing)) = (&self.odometry, timing)
            && [parent, child].map(bare) == [bare(&odometry.frame), bare(&odometry.base_frame)]
        {
            self.odometry_on_tf = Some((transform, timing));
            self.compare_sources();
        }
    }

    fn compare_sources(&mut self) {
        if let (Some(odometry), Some((pose, timing))) = (&self.odometry, &self.odometry_on_tf)
            && timing.stamp == odometry.timing.stamp
        {
            let mut pairs = pose.planar().into_iter().zip(odometry.pose.planar());
            self.tf_repeats_odometry = pairs.all(|(a, b)| (a - b).abs() < 1e-6);
        }
    }

    /// The newest pose in the odometry's frame.
    pub fn odometry(&self) -> Option<(Transform, Timing)> {
        let Odometry { pose, timing, .. } = self.odometry.as_ref()?;
        let bridge = self.odometry_on_tf.filter(|(_, later)| {
            let lead = later.stamp - timing.stamp;
            self.tf_repeats_odometry && lead > 0.0 && lead <= LONGEST_BRIDGE
        });
        bridge.or(Some((*pose, *timing)))
    }

    /// The present pose, or why there is none that can be trusted.
    pub fn locate(&mut self, now: f64, age: Option<&AgeLimit>) -> Result<Fix, Report> {
        let (Some(Odometry { frame, .. }), Some((odometry, timing))) =
            (&self.odometry, self.odometry())
        else {
            let message = "waiting for odometry on odom";
            return Err(Report::new(Code::WaitingForOdometry, message));
        };
        age.map_or(Ok(()), |age| age.check("odometry", timing, now))?;
        let uncorrected = finite("the odometry's pose", &odometry)?;
        let mut pose = uncorrected;
        if let Some(map) = &self.map_frame {
            let what = format!("the transform from {map} to {frame}");
            let Some(chain) = self.tree.lookup(map, frame) else {
                let message = format!(
                    "waiting for {what}: give the localiser an initial pose, \
                     or set pose_source to odom if odometry is in the map frame"
                );
                return Err(Report::new(Code::WaitingForTransform, message));
            };
            if let Some(timing) = chain.timing {
                self.transform_age.check(&what, timing, now)?;
            }
            self.history.correction = finite(&what, &chain.transform)?;
            pose = (chain.transform * odometry).planar();
        }
        self.history.insert(timing.stamp, uncorrected);
        Ok(Fix { pose, timing })
    }

    /// Where a sensor sits on the robot. A frame with no name is the base's.
    pub fn mount(&self, sensor_frame: &str) -> Result<Transform, Report> {
        let base = self.odometry.as_ref().map(|it| it.base_frame.as_str());
        let base = base.filter(|base| !base.is_empty()).unwrap_or("base_link");
        let sensor = Some(sensor_frame).filter(|it| !it.is_empty());
        let sensor = sensor.unwrap_or(base);
        let what = format!("the transform from {base} to {sensor}");
        let Some(chain) = self.tree.lookup(base, sensor) else {
            let message = format!("waiting for {what}, to place the scan");
            return Err(Report::new(Code::WaitingForTransform, message));
        };
        finite(&what, &chain.transform).map(|_| chain.transform)
    }
}

fn finite(what: &str, transform: &Transform) -> Result<[f64; 3], Report> {
    let pose = transform.planar();
    match pose.iter().find(|x| !x.is_finite()) {
        None => Ok(pose),
        Some(bad) => {
            let message = format!("{what} is not finite: {}", point(&pose));
            Err(Report::new(Code::InvalidPose, message).measured(*bad, 0.0))
        }
    }
}
