//! Parameters that are read once, checked, and then served read-only.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use r2r::indexmap::IndexMap;
use r2r::{Parameter, ParameterValue, RosParams};

use super::{Node, Result};

pub struct Parameters {
    given: IndexMap<String, ParameterValue>,
    declared: IndexMap<String, Parameter>,
}

impl Parameters {
    pub(super) fn given_to(node: &r2r::Node) -> Result<Self> {
        Ok(Self {
            given: super::overrides::for_node(&node.fully_qualified_name()?)?,
            declared: IndexMap::new(),
        })
    }

    fn declare(
        &mut self,
        name: &str,
        default: ParameterValue,
        description: &'static str,
    ) -> ParameterValue {
        let value = match (self.given.shift_remove(name), &default) {
            // Nobody should have to write 50.0 for 50.
            (Some(ParameterValue::Integer(whole)), ParameterValue::Double(_)) => {
                ParameterValue::Double(whole as f64)
            }
            (given, _) => given.unwrap_or(default),
        };
        let parameter = Parameter {
            value: value.clone(),
            description,
        };
        self.declared.insert(name.to_owned(), parameter);
        value
    }

    pub fn flag(&mut self, name: &str, description: &'static str) -> Result<bool> {
        match self.declare(name, ParameterValue::Bool(false), description) {
            ParameterValue::Bool(value) => Ok(value),
            other => Err(wrong(name, "true or false", &other)),
        }
    }

    pub fn text(&mut self, name: &str, default: &str, description: &'static str) -> Result<String> {
        match self.declare(
            name,
            ParameterValue::String(default.to_owned()),
            description,
        ) {
            ParameterValue::String(value) => Ok(value),
            other => Err(wrong(name, "a string", &other)),
        }
    }

    /// An empty string is no path, since launch files cannot leave a parameter out.
    pub fn path(&mut self, name: &str, description: &'static str) -> Result<Option<PathBuf>> {
        let path = self.text(name, "", description)?;
        Ok((!path.is_empty()).then(|| proviso_model::expand_home(path.as_ref())))
    }

    /// One of `options`, of which the first is the default.
    pub fn choice<T: Copy>(
        &mut self,
        name: &str,
        options: &[(&str, T)],
        description: &'static str,
    ) -> Result<T> {
        let chosen = self.text(name, options[0].0, description)?;
        let option = options.iter().find(|(word, _)| *word == chosen);
        option.map(|(_, value)| *value).ok_or_else(|| {
            let words: Vec<_> = options.iter().map(|(word, _)| *word).collect();
            wrong(
                name,
                &format!("one of {}", words.join(", ")),
                &ParameterValue::String(chosen),
            )
        })
    }

    /// A finite number, at least 0.
    pub fn amount(&mut self, name: &str, default: f64, description: &'static str) -> Result<f64> {
        match self.declare(name, ParameterValue::Double(default), description) {
            ParameterValue::Double(value) if value.is_finite() && value >= 0.0 => Ok(value),
            other => Err(wrong(name, "a finite number that is not negative", &other)),
        }
    }

    /// A finite number above 0.
    pub fn positive(&mut self, name: &str, default: f64, description: &'static str) -> Result<f64> {
        match self.declare(name, ParameterValue::Double(default), description) {
            ParameterValue::Double(value) if value.is_finite() && value > 0.0 => Ok(value),
            other => Err(wrong(name, "a finite number above 0", &other)),
        }
    }

    /// Starts the parameter services and, with `use_sim_time`, the subscription to `/clock`.
    pub fn serve(mut self, node: &mut Node) -> Result<()> {
        node.uses_sim_time = self.flag("use_sim_time", "Take the time from /clock.")?;
        // A file shared by several nodes may well hold parameters of the others.
        for name in self.given.keys() {
            let known: Vec<_> = self.declared.keys().map(String::as_str).collect();
            tracing::warn!(
                "ignoring the unknown parameter {name}; the parameters are {}",
                known.join(", ")
            );
        }
        let (services, _) = node
            .rcl
            .make_derived_parameter_handler(Arc::new(Mutex::new(self)))?;
        tokio::spawn(services);
        Ok(())
    }
}

fn wrong(
    name: &str,
    expected: &str,
    found: &ParameterValue,
) -> Box<dyn std::error::Error + Send + Sync> {
    let found = match found {
        ParameterValue::Bool(value) => value.to_string(),
        ParameterValue::Integer(value) => value.to_string(),
        ParameterValue::Double(value) => value.to_string(),
        ParameterValue::String(value) => format!("{value:?}"),
        _ => "a list".to_owned(),
    };
    format!("the parameter {name} must be {expected}, not {found}").into()
}

impl RosParams for Parameters {
    fn register_parameters(
        &mut self,
        _: &str,
        _: Option<Parameter>,
        served: &mut IndexMap<String, Parameter>,
    ) -> r2r::Result<()> {
        *served = std::mem::take(&mut self.declared);
        Ok(())
    }

    /// On an error r2r answers from the parameters that were registered.
    fn get_parameter(&mut self, name: &str) -> r2r::Result<ParameterValue> {
        Err(r2r::Error::InvalidParameterName {
            name: name.to_owned(),
        })
    }

    fn set_parameter(&mut self, name: &str, value: &ParameterValue) -> r2r::Result<()> {
        self.check_parameter(name, value)
    }

    fn check_parameter(&self, name: &str, _: &ParameterValue) -> r2r::Result<()> {
        Err(r2r::Error::ParameterValueConv {
            name: name.to_owned(),
            msg: "parameters are read once, at start-up".to_owned(),
        })
    }
}
