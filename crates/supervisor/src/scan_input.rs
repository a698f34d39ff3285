//! The latest scan: its age, its place on the map, and the flags that are read from it.

use proviso_model::Mission;

use crate::base::{Base, Twist, WindowMaximum, rates};
use crate::context::Change;
use crate::freshness::AgeLimit;
use crate::localization::Localization;
use crate::report::{Code, Report};
use crate::scan::{Deskewer, Placement, Scan, View};
use crate::settings::Settings;

pub struct ScanInput {
    /// Once there is a scanner, the robot must not move without it.
    is_required: bool,
    scan: Option<Scan>,
    /// `None` until there is a pose to place the scan by.
    view: Option<Result<View, Report>>,
    /// The newest pose's stamp when it was placed.
    placed_by: Option<f64>,
    deskewer: Deskewer,
    /// The seconds between the last two scans.
    pub interval: f64,
    /// Of the commanded speed and turn rate, for as long as they can still act.
    recent_rates: [WindowMaximum; 2],
}

impl ScanInput {
    pub fn new(settings: &Settings, base: Option<&Base>) -> Self {
        let window = base.map_or(0.0, Base::stopping_time) + 0.5;
        Self {
            is_required: settings.require_scan,
            scan: None,
            view: None,
            placed_by: None,
            deskewer: Deskewer::default(),
            interval: 0.0,
            recent_rates: [WindowMaximum::new(window); 2],
        }
    }

    pub fn hear(&mut self, scan: Scan, settings: &Settings) {
        if let Some(before) = &self.scan {
            let interval = scan.timing.received - before.timing.received;
            self.interval = interval.max(0.0).min(settings.scan_timeout);
        }
        (self.is_required, self.scan, self.view) = (true, Some(scan), None);
    }

    /// Takes note of how fast the robot may be moving.
    pub fn command(&mut self, now: f64, twist: Twist) {
        for (recent, rate) in self.recent_rates.iter_mut().zip(rates(twist)) {
            recent.add(now, rate);
        }
    }

    /// Places a new scan, and places it again as the poses of its sweep come in. Says whether it did.
    pub fn place(
        &mut self,
        (mission, base, settings): (&Mission, &Base, &Settings),
        localization: &Localization,
    ) -> bool {
        let newest = localization.history.newest();
        let is_settled = match &self.view {
            Some(Ok(view)) => view.is_final || self.placed_by == newest,
            _ => false,
        };
        let Some(scan) = self.scan.as_ref().filter(|_| !is_settled) else {
            return false;
        };
        let mount = scan.check().and_then(|()| localization.mount(&scan.frame));
        let is_new = !matches!(self.view, Some(Ok(_)));
        self.placed_by = newest;
        self.view = Some(mount.map(|mount| {
            let placement = Placement {
                base,
                history: &localization.history,
                mount,
                rates: base.real_rates(self.recent_rates.map(|it| it.get().max(0.0))),
                noise: settings.scan_noise,
            };
            if is_new {
                self.deskewer.learn(scan, &placement, &mission.world);
            }
            self.deskewer.place(scan, &placement)
        }));
        true
    }

    /// The present view, if there is a scanner.
    pub fn view(&self, now: f64, settings: &Settings) -> Result<Option<&View>, Report> {
        let (Some(scan), Some(view)) = (&self.scan, &self.view) else {
            let waiting = || Report::new(Code::WaitingForScan, "waiting for a LaserScan on scan");
            return self.is_required.then(waiting).map_or(Ok(None), Err);
        };
        let age = AgeLimit {
            seconds: settings.scan_timeout,
            code: Code::StaleScan,
            source: "scan_timeout",
            postdated: false,
        };
        age.check("the scan", scan.timing, now)?;
        view.as_ref().map(Some).map_err(Report::clone)
    }
}

/// The flags that a view decides. One whose region is out of sight stays as it is, or unknown.
pub fn read_flags(view: &View, mission: &Mission) -> Change {
    let flags = mission.context.from_scan.iter().filter_map(|binding| {
        let shown = view.shows_occupied(&mission.world, &mission.regions[binding.region].shape)?;
        Some((mission.context.flags[binding.flag].clone(), shown))
    });
    Change::new(None, flags.collect())
}
