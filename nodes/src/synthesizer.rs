//! The `synthesizer` node: one goal at a time, in the order of arrival.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};

use futures::FutureExt;
use proviso_model::{expand_home, write_atomically};
use proviso_runtime::Progress;
use r2r::proviso::action::Synthesize::{Action, Feedback, Goal, Result as Reply};
use r2r::{ActionServerCancelRequest, ActionServerGoal};
use tokio::task::JoinHandle;

use crate::ros::parameters::Parameters;
use crate::ros::{Inbox, Node, Result, exit_requested};
use crate::source;
use crate::synthesis::Synthesis;

pub fn run(node: &mut Node, parameters: Parameters) -> Result<()> {
    parameters.serve(node)?;
    let mut requests = Inbox::new(node.rcl.create_action_server::<Action>("synthesize")?);
    let mut jobs = VecDeque::new();
    while !exit_requested() {
        node.spin(0.05);
        // A job ends a spin after its cancellation, so that the client first hears that accepted.
        jobs.retain_mut(Job::goes_on);
        jobs.iter_mut().for_each(Job::take_cancellations);
        for request in &mut requests {
            match request.accept() {
                Ok((handle, cancellations)) => {
                    jobs.push_back(Job::new(handle, Inbox::new(cancellations)))
                }
                Err(error) => tracing::warn!("cannot accept a goal: {error}"),
            }
        }
        if let Some(job) = jobs.front_mut() {
            job.start();
        }
    }
    for mut job in jobs {
        job.finish(Err("the synthesizer is shutting down".into()));
    }
    Ok(())
}

/// Carries progress out of a synthesis, and cancellation into it.
struct Link {
    feedback: Sender<Feedback>,
    cancelled: AtomicBool,
}

impl Progress for Link {
    fn report(&self, stage: &str, fraction: f64) {
        let stage = stage.to_owned();
        let _ = self.feedback.send(Feedback { stage, fraction });
    }

    fn cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed) || exit_requested()
    }
}

struct Job {
    handle: ActionServerGoal<Action>,
    cancellations: Inbox<ActionServerCancelRequest>,
    link: Arc<Link>,
    feedback: Receiver<Feedback>,
    work: Option<JoinHandle<Result<Reply>>>,
}

impl Job {
    fn new(
        handle: ActionServerGoal<Action>,
        cancellations: Inbox<ActionServerCancelRequest>,
    ) -> Self {
        let (sender, feedback) = channel();
        let link = Arc::new(Link {
            feedback: sender,
            cancelled: AtomicBool::new(false),
        });
        link.report("queued", 0.0);
        Self {
            handle,
            cancellations,
            link,
            feedback,
            work: None,
        }
    }

    fn start(&mut self) {
        if self.work.is_none() && !self.link.cancelled() {
            let (goal, link) = (self.handle.goal.clone(), Arc::clone(&self.link));
            tracing::info!("synthesising {}", goal.mission);
            self.work = Some(tokio::task::spawn_blocking(move || work(&goal, &link)));
        }
    }

    fn take_cancellations(&mut self) {
        for request in &mut self.cancellations {
            self.link.cancelled.store(true, Ordering::Relaxed);
            request.accept();
        }
    }

    /// Passes on progress and, if there is one, the result.
    fn goes_on(&mut self) -> bool {
        let result = match &mut self.work {
            Some(work) => work.now_or_never().map(|joined| joined?),
            None => self
                .link
                .cancelled()
                .then(|| Err("the goal was cancelled before its turn".into())),
        };
        // Of each stage, only the latest fraction.
        let mut news = self.feedback.try_iter().peekable();
        while let Some(feedback) = news.next() {
            if news.peek().is_none_or(|next| next.stage != feedback.stage) {
                let _ = self.handle.publish_feedback(feedback);
            }
        }
        result.map(|result| self.finish(result)).is_none()
    }

    fn finish(&mut self, result: Result<Reply>) {
        let failed = result.is_err();
        let reply = result.unwrap_or_else(|error| Reply {
            explanation: error.to_string(),
            ..Reply::default()
        });
        tracing::info!(
            "{}: {} {}",
            self.handle.goal.mission,
            reply.verdict,
            reply.explanation
        );
        let sent = match (self.link.cancelled.load(Ordering::Relaxed), failed) {
            (true, _) => self.handle.cancel(reply),
            (false, true) => self.handle.abort(reply),
            (false, false) => self.handle.succeed(reply),
        };
        if let Err(error) = sent {
            tracing::warn!("cannot send the result: {error}");
        }
    }
}

fn work(goal: &Goal, link: &Link) -> Result<Reply> {
    let (mission, output) = (
        &expand_home(goal.mission.as_ref()),
        &expand_home(goal.output.as_ref()),
    );
    if output.canonicalize().is_ok_and(|output| {
        mission
            .canonicalize()
            .is_ok_and(|mission| mission == output)
    }) {
        return Err(format!("the output would overwrite the mission {}", goal.mission).into());
    }
    source::refuse_fleet(mission)?;
    let synthesis = Synthesis::run(mission, link)?;
    let mut reply = Reply {
        verdict: synthesis.verdict().to_owned(),
        warnings: synthesis.warnings(),
        explanation: synthesis.explanation(),
        conflict: synthesis.conflict(),
        ..Reply::default()
    };
    if synthesis.is_realizable() && !goal.output.is_empty() {
        write_atomically(output, &std::fs::read(synthesis.output())?)?;
        reply.controller = std::path::absolute(output)?.display().to_string();
    }
    Ok(reply)
}
