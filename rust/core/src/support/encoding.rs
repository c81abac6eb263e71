//! Versioned bytes for whatever crosses the wire or rests in a checkpoint.

use serde::{Serialize, de::DeserializeOwned};

use super::error::{Error, Result, ensure};

const FORMAT: u8 = 1;

pub fn encode(value: &impl Serialize) -> Vec<u8> {
    postcard::to_extend(value, vec![FORMAT]).expect("writing to memory cannot fail")
}

/// Checks the shape alone. The caller checks that the values make sense.
pub fn decode<T: DeserializeOwned>(bytes: &[u8], what: &str) -> Result<T> {
    let damaged = || Error(format!("damaged {what}"));
    let (&format, body) = bytes.split_first().ok_or_else(damaged)?;
    ensure!(format == FORMAT, "{what} in format {format}, but this version reads format {FORMAT}");
    match postcard::take_from_bytes(body) {
        Ok((value, [])) => Ok(value),
        _ => Err(damaged()),
    }
}
