//! The versions of the formats. A file gets the lowest that can hold its value, so that older releases
//! read all that they can.

use crate::control::{Result, ensure, invalid};
use crate::data::Data;

pub const FIRST_VERSION: u64 = 1;

/// It adds paths, derivatives of kernels, and samples that are left out.
const SECOND_VERSION: u64 = 2;

/// It adds symbols, and samples that have a psf.
const LATEST_VERSION: u64 = 3;

pub fn version_for(data: &Data) -> u64 {
    if data.formulas().is_empty() {
        without_symbols(data)
    } else {
        LATEST_VERSION
    }
}

fn without_symbols(data: &Data) -> u64 {
    let highest = |items: &mut dyn Iterator<Item = &Data>| {
        items.map(without_symbols).fold(FIRST_VERSION, u64::max)
    };
    match data {
        Data::Shape(shape) if shape.has_path() => SECOND_VERSION,
        Data::Kernel(kernel) if kernel.is_derivative() => SECOND_VERSION,
        Data::Samples(samples) if samples.psf.is_some() => LATEST_VERSION,
        Data::Samples(samples) if samples.gap_count() > 0 => SECOND_VERSION,
        Data::List(items) => highest(&mut items.iter()),
        Data::Record(fields) => highest(&mut fields.iter().map(|field| &field.1)),
        Data::Table(table) => highest(&mut table.rows().iter().flatten()),
        _ => FIRST_VERSION,
    }
}

pub fn check_version(version: Option<u64>) -> Result<()> {
    let version = version.ok_or_else(|| invalid!("its format version is not a number"))?;
    ensure!(
        version <= LATEST_VERSION,
        "it has format version {version}, and this release reads up to {LATEST_VERSION}; upgrade algs"
    );
    Ok(())
}
