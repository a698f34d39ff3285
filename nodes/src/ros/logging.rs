//! Sends `tracing` events to the ROS log, whose levels then apply.

use std::fmt::{Debug, Write};

use r2r::LogSeverity;
use tracing::field::Field;
use tracing::{Event, Level, Metadata, Subscriber, span};

pub fn forward_to_rosout(logger: &str) {
    let logger = logger.to_owned();
    // This fails only if a subscriber is set already, and that one will do.
    let _ = tracing::subscriber::set_global_default(RosLog { logger });
}

struct RosLog {
    logger: String,
}

impl Subscriber for RosLog {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.is_event() && *metadata.level() <= Level::DEBUG
    }

    fn event(&self, event: &Event<'_>) {
        let mut line = String::new();
        event.record(&mut |field: &Field, value: &dyn Debug| {
            let _ = match field.name() {
                "message" => write!(line, "{value:?}"),
                name => write!(line, " {name}={value:?}"),
            };
        });
        let metadata = event.metadata();
        let severity = match *metadata.level() {
            Level::ERROR => LogSeverity::Error,
            Level::WARN => LogSeverity::Warn,
            Level::INFO => LogSeverity::Info,
            _ => LogSeverity::Debug,
        };
        let (file, number) = (
            metadata.file().unwrap_or_default(),
            metadata.line().unwrap_or_default(),
        );
        r2r::log(
            &line.replace('\0', " "),
            &self.logger,
            file,
            number,
            severity,
        );
    }

    fn new_span(&self, _: &span::Attributes<'_>) -> span::Id {
        span::Id::from_u64(1)
    }

    fn record(&self, _: &span::Id, _: &span::Record<'_>) {}

    fn record_follows_from(&self, _: &span::Id, _: &span::Id) {}

    fn enter(&self, _: &span::Id) {}

    fn exit(&self, _: &span::Id) {}
}
