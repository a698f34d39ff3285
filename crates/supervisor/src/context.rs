//! The mode and flags, as far as they have been heard.

use proviso_model::{Context, ContextNames, Mission};

/// Changes by name, which count as one step.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Change {
    mode: Option<String>,
    flags: Vec<(String, bool)>,
}

impl Change {
    /// The mode to switch to, if any, and the new values of flags.
    pub fn new(mode: Option<String>, flags: Vec<(String, bool)>) -> Self {
        Self { mode, flags }
    }
}

/// A context whose parts may still be unknown.
#[derive(Clone, Debug)]
pub struct KnownContext {
    names: ContextNames,
    /// Where a part is unknown, this has the start's value.
    context: Context,
    mode_known: bool,
    flag_known: Vec<bool>,
}

impl KnownContext {
    /// Nothing heard yet. A flag bound to the scan is never assumed: the robot would drive blind.
    pub(crate) fn new(mission: &Mission, assume_start: bool) -> Self {
        let names = mission.context.clone();
        let mut flag_known = vec![assume_start; names.flags.len()];
        for binding in &names.from_scan {
            flag_known[binding.flag] = false;
        }
        Self {
            context: mission.start_context(),
            mode_known: assume_start || names.modes.is_empty(),
            flag_known,
            names,
        }
    }

    /// Takes over, by name, what was heard for another mission.
    pub(crate) fn inherit(&mut self, old: &Self) -> Result<(), String> {
        let mode = old.mode().filter(|_| !self.names.modes.is_empty());
        let flags = old
            .flags()
            .filter(|(name, _)| self.names.flags.contains(name));
        let change = Change {
            mode: mode.map(str::to_owned),
            flags: flags.map(|(name, value)| (name.clone(), value)).collect(),
        };
        self.apply(&change).map(drop)
    }

    /// Makes all of a change or none of it, and says whether anything is new.
    pub(crate) fn apply(&mut self, change: &Change) -> Result<bool, String> {
        let mode = change.mode.as_deref();
        let mode = mode
            .map(|name| index("mode", name, &self.names.modes))
            .transpose()?;
        let mut flags = Vec::with_capacity(change.flags.len());
        for (name, value) in &change.flags {
            let flag = index("flag", name, &self.names.flags)?;
            if flags.contains(&(flag, !value)) {
                return Err(format!("flag {name:?} is both set and cleared"));
            }
            flags.push((flag, *value));
        }

        let mut new = false;
        if mode.is_some() {
            new = !self.mode_known || self.context.mode != mode;
            (self.context.mode, self.mode_known) = (mode, true);
        }
        for (flag, value) in flags {
            new |= !self.flag_known[flag] || self.context.flags[flag] != value;
            (self.context.flags[flag], self.flag_known[flag]) = (value, true);
        }
        Ok(new)
    }

    /// Takes a whole context of the mission's, and says whether anything is new.
    pub(crate) fn set(&mut self, context: &Context) -> bool {
        let new = !self.mode_known || self.flag_known.contains(&false) || self.context != *context;
        if new {
            self.context.clone_from(context);
            self.mode_known = true;
            self.flag_known.fill(true);
        }
        new
    }

    /// The context, with the start's values for whatever is [`Self::missing`].
    pub fn context(&self) -> &Context {
        &self.context
    }

    /// The inputs still to be heard, in words; `None` if there are none.
    pub fn missing(&self) -> Option<String> {
        let mode = (!self.mode_known).then(|| format!("a mode ({})", self.names.modes.join(", ")));
        let unknown = (0..self.flag_known.len()).filter(|flag| !self.flag_known[*flag]);
        let flags = unknown.map(|flag| {
            let name = &self.names.flags[flag];
            match self
                .names
                .from_scan
                .iter()
                .any(|binding| binding.flag == flag)
            {
                true => format!("a scan that shows whether {name} holds, or flags/{name}"),
                false => format!("flags/{name}"),
            }
        });
        mode.into_iter()
            .chain(flags)
            .reduce(|a, b| format!("{a} and {b}"))
    }

    /// The mode, if it is known.
    pub fn mode(&self) -> Option<&str> {
        let mode = self.context.mode.filter(|_| self.mode_known)?;
        Some(&self.names.modes[mode])
    }

    /// The value of the flag with this index, if it is known.
    pub fn flag(&self, flag: usize) -> Option<bool> {
        self.flag_known.get(flag)?.then(|| self.context.flags[flag])
    }

    /// The known flags and their values.
    pub fn flags(&self) -> impl Iterator<Item = (&String, bool)> {
        let names = self.names.flags.iter().enumerate();
        names.filter_map(|(flag, name)| Some((name, self.flag(flag)?)))
    }
}

fn index(kind: &str, name: &str, names: &[String]) -> Result<usize, String> {
    names.iter().position(|known| known == name).ok_or_else(|| {
        let name: String = name.chars().take(80).collect();
        match names {
            [] => format!("unknown {kind} {name:?}; the mission has no {kind}s"),
            _ => format!(
                "unknown {kind} {name:?}; the {kind}s are {}",
                names.join(", ")
            ),
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tests::{change, corridor};

    #[test]
    fn it_names_what_is_still_unheard() {
        let mut heard = KnownContext::new(&corridor(&[]), false);
        assert_eq!(
            heard.missing().unwrap(),
            "a mode (go_west, go_east) and flags/closed"
        );
        assert_eq!(heard.apply(&change("go_west", &[])), Ok(true));
        assert_eq!(heard.apply(&change("go_west", &[])), Ok(false));
        assert_eq!(heard.apply(&change("", &[("closed", false)])), Ok(true));
        assert_eq!(heard.missing(), None);
    }

    #[test]
    fn a_bad_change_changes_nothing() {
        let mut heard = KnownContext::new(&corridor(&[]), true);
        let before = heard.context().clone();
        let refusal = heard
            .apply(&change("fly", &[("closed", true)]))
            .unwrap_err();
        assert_eq!(
            refusal,
            "unknown mode \"fly\"; the modes are go_west, go_east"
        );
        assert!(heard.apply(&change("go_east", &[("ajar", true)])).is_err());
        assert!(
            heard
                .apply(&change("go_east", &[("closed", true), ("closed", false)]))
                .is_err()
        );
        assert_eq!(heard.context(), &before);
    }

    #[test]
    fn a_flag_bound_to_the_scan_is_never_assumed() {
        let mission = corridor(&[(
            "flags: [closed]",
            "flags: [closed], from_scan: {closed: door}",
        )]);
        assert_eq!(
            KnownContext::new(&mission, true).missing().unwrap(),
            "a scan that shows whether closed holds, or flags/closed"
        );
    }

    #[test]
    fn another_mission_inherits_by_name() {
        let mut old = KnownContext::new(&corridor(&[]), false);
        old.apply(&change("go_east", &[("closed", true)])).unwrap();
        let mut new = KnownContext::new(
            &corridor(&[("[go_west, go_east]", "[go_east, go_west]")]),
            false,
        );
        new.inherit(&old).unwrap();
        assert_eq!((new.context().mode, new.flag(0)), (Some(0), Some(true)));
        assert!(
            KnownContext::new(&corridor(&[("go_east", "go_far")]), false)
                .inherit(&old)
                .is_err()
        );
    }
}
