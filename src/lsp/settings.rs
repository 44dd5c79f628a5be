//! What a user can set, from the command line and then from the editor.

use std::time::Duration;

use serde::Deserialize;
use serde_json::Value;

use crate::check::Options;
use crate::source::Language;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Settings {
    pub(crate) strict: bool,
    pub(crate) best_effort: bool,
    pub(crate) timeout: Duration,
    pub(crate) bounds: bool,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Changes {
    strict: Option<bool>,
    best_effort: Option<bool>,
    timeout: Option<f64>,
    bounds: Option<bool>,
}

impl Settings {
    /// `given` has the settings under `apf`, or is them. One that it leaves out stays as it is.
    pub(super) fn changed(self, given: &Value) -> Result<Settings, String> {
        let given = given.get("apf").unwrap_or(given);
        // Lua's empty table arrives as a list.
        if !given.is_object() {
            return Ok(self);
        }
        let changes = Changes::deserialize(given).map_err(|error| error.to_string())?;
        let timeout = match changes.timeout {
            Some(seconds) if seconds > 0.0 => Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX),
            Some(_) => return Err("the timeout must be a number of seconds above 0".to_owned()),
            None => self.timeout,
        };
        Ok(Settings {
            strict: changes.strict.unwrap_or(self.strict),
            best_effort: changes.best_effort.unwrap_or(self.best_effort),
            timeout,
            bounds: changes.bounds.unwrap_or(self.bounds),
        })
    }

    pub(super) fn options(self, language: Language) -> Options {
        let Settings { strict, best_effort, timeout, bounds: pi_bounds } = self;
        Options {
            strict,
            best_effort,
            timeout,
            pi_bounds,
            language,
            all_models: false,
            grids: true,
            ..Options::default()
        }
    }
}
