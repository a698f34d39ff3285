//! What the checks found.

use std::fmt;

/// The result of each check, in the order in which they ran.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// The checks. After a malformed structure, the others are not run.
    pub checks: Vec<Check>,
    /// What the verdict rests on and no check shows. Each completes "It takes on trust ...".
    pub trusted: Vec<String>,
}

/// One family of conditions.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Check {
    /// Its name in `docs/verify.md`.
    pub name: &'static str,
    /// What was shown, or the first item for which it could not be.
    pub result: Result<String, Fault>,
}

/// Why a check did not pass.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fault {
    /// A condition does not hold.
    Failed(String),
    /// The check hit one of its limits.
    Undecided(String),
}

/// What a check showed, in a few words.
pub(crate) type Finding = Result<String, Fault>;

/// Fails the check with a formatted message unless the condition holds. Write the condition so
/// that a NaN makes it false.
macro_rules! require {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::Fault::Failed(format!($($message)+)));
        }
    };
}
pub(crate) use require;

impl Report {
    /// Whether every check passed.
    pub fn passed(&self) -> bool {
        self.checks.iter().all(|check| check.result.is_ok())
    }

    /// Whether some condition was shown not to hold. If neither this nor [`Self::passed`] is
    /// true, a limit was hit.
    pub fn failed(&self) -> bool {
        (self.checks.iter()).any(|check| matches!(check.result, Err(Fault::Failed(_))))
    }

    /// Records something that no check shows.
    pub(crate) fn trust(&mut self, what: impl Into<String>) {
        self.trusted.push(what.into());
    }

    /// Records a check, and says whether it passed.
    pub(crate) fn add(&mut self, name: &'static str, result: Finding) -> bool {
        let passed = result.is_ok();
        self.checks.push(Check { name, result });
        passed
    }
}

/// A line for each check.
impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.checks.iter().try_for_each(|check| {
            let (status, text) = match &check.result {
                Ok(text) => ("ok", text),
                Err(Fault::Failed(text)) => ("FAILED", text),
                Err(Fault::Undecided(text)) => ("undecided", text),
            };
            writeln!(out, "{status:<9} {:<10} {text}", check.name)
        })
    }
}

/// `count` and the noun, which takes an s in the plural.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A point, as `(1.000, 2.500)`.
pub(crate) fn coordinates(point: &[f64]) -> String {
    let values: Vec<String> = point.iter().map(|value| format!("{value:.3}")).collect();
    format!("({})", values.join(", "))
}
