//! What a whole command costs.

use std::process::{Command, Stdio};
use std::time::Instant;

/// Whether the command succeeded; then its wall and processor seconds, and its peak MiB.
// `wait4` reaps the child.
#[allow(unsafe_code, clippy::zombie_processes)]
pub fn measure(command: &mut Command) -> (bool, [f64; 3]) {
    let began = Instant::now();
    let child = command.stderr(Stdio::null()).spawn();
    let child = child.unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    // SAFETY: `rusage` is plain numbers, and both pointers are to live local variables.
    let (reaped, status, usage) = unsafe {
        let (mut status, mut usage) = (0, std::mem::zeroed::<libc::rusage>());
        let reaped = libc::wait4(child.id() as libc::pid_t, &mut status, 0, &mut usage);
        (reaped, status, usage)
    };
    let wall = began.elapsed().as_secs_f64();
    let [user, system] =
        [usage.ru_utime, usage.ru_stime].map(|time| time.tv_sec as f64 + time.tv_usec as f64 / 1e6);
    let figures = [wall, user + system, usage.ru_maxrss as f64 / 1024.0];
    (reaped > 0 && status == 0, figures)
}
