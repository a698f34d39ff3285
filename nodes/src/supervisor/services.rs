//! `~/pause`, `~/release`, `~/resume` and `~/load`.

use std::sync::Arc;

use futures::FutureExt;
use proviso_model::expand_home;
use proviso_runtime::Controller;
use proviso_supervisor::Supervisor;
use r2r::ServiceRequest;
use r2r::proviso::srv::Load;
use r2r::std_srvs::srv::Trigger;
use tokio::task::JoinHandle;

use crate::ros::{Inbox, Node, Result};
use crate::source;

type LoadRequest = ServiceRequest<Load::Service>;
type Loading = JoinHandle<Result<Arc<Controller>>>;

pub struct Services {
    pause: Inbox<ServiceRequest<Trigger::Service>>,
    release: Inbox<ServiceRequest<Trigger::Service>>,
    resume: Inbox<ServiceRequest<Trigger::Service>>,
    load: Inbox<LoadRequest>,
    /// A reply can block while DDS discovers the caller, so it waits until the command has gone out.
    replies: Vec<(ServiceRequest<Trigger::Service>, String)>,
    /// Files are read, and syntheses awaited, beside the control loop.
    loading: Option<(LoadRequest, Loading)>,
}

pub struct Loaded {
    pub request: LoadRequest,
    pub controller: Result<Arc<Controller>>,
}

impl Services {
    pub fn new(node: &mut Node) -> Result<Self> {
        Ok(Self {
            pause: node.serve("~/pause")?,
            release: node.serve("~/release")?,
            resume: node.serve("~/resume")?,
            load: node.serve("~/load")?,
            loading: None,
            replies: Vec::new(),
        })
    }

    pub fn drain(&mut self, supervisor: &mut Supervisor) {
        // Of a pause and a resume that come together, the pause wins.
        for request in &mut self.resume {
            self.replies.push((request, supervisor.resume().to_owned()));
        }
        for request in &mut self.pause {
            supervisor.pause();
            self.replies.push((request, "paused".to_owned()));
        }
        for request in &mut self.release {
            supervisor.release();
            self.replies.push((request, "released".to_owned()));
        }
        for request in &mut self.load {
            if self.loading.is_some() {
                answer_load(request, Err("another load is under way".into()));
                continue;
            }
            let path = expand_home(request.message.path.as_ref());
            let work = tokio::task::spawn_blocking(move || {
                let controller = Arc::new(source::lone_controller(&path)?);
                // The first step function builds the controller's index, which would stall the loop.
                drop(proviso_runtime::Supervisor::new(Arc::clone(&controller)));
                Ok(controller)
            });
            self.loading = Some((request, work));
        }
    }

    pub fn reply(&mut self) {
        for (request, message) in self.replies.drain(..) {
            log_failure(request.respond(Trigger::Response {
                success: true,
                message,
            }));
        }
    }

    pub fn finished_load(&mut self) -> Option<Loaded> {
        let joined = (&mut self.loading.as_mut()?.1).now_or_never()?;
        Some(Loaded {
            request: self.loading.take()?.0,
            controller: joined.unwrap_or_else(|panic| Err(panic.into())),
        })
    }
}

pub fn answer_load(request: LoadRequest, result: Result<()>) {
    let (path, success) = (&request.message.path, result.is_ok());
    let message = match result {
        Ok(()) => format!("now running {path}"),
        Err(why) => format!("keeping the old controller, and not loading {path}: {why}"),
    };
    tracing::info!("{message}");
    log_failure(request.respond(Load::Response { success, message }));
}

fn log_failure(sent: r2r::Result<()>) {
    if let Err(error) = sent {
        tracing::warn!("cannot reply to a request: {error}");
    }
}
