//! The language server.

use crate::error::{Error, Result};

pub fn serve() -> Result<bool> {
    Err(Error("this build has no language server".to_owned()))
}
