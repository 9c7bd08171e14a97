//! NumPy's `.npz`: a zip archive of `.npy` files.

use std::io::Read;

use flate2::bufread::DeflateDecoder;
use rawzip::{CompressionMethod, ZipArchive, ZipFileHeaderRecord, ZipSliceArchive};

use super::{npy, place_of};
use crate::control::{Error, Result, ensure, invalid};
use crate::data::Data;
use crate::io::options::LoadOptions;
use crate::io::signatures::WHAT_IS_READ;

/// Longer than any header that is read.
const HEADER_BYTES: usize = 8192;

fn damaged(error: impl std::fmt::Display) -> Error {
    invalid!("the zip archive cannot be read: {error}")
}

/// At most so many bytes of a member.
fn content(
    archive: &ZipSliceArchive<&[u8]>,
    member: &ZipFileHeaderRecord,
    most: usize,
) -> Result<Vec<u8>> {
    if member.flags().is_encrypted() {
        return Err(damaged("it needs a password"));
    }
    let entry = archive.get_entry(member.wayfinder()).map_err(damaged)?;
    let unpacked: Box<dyn Read> = match member.compression_method() {
        CompressionMethod::STORE => Box::new(entry.data()),
        CompressionMethod::DEFLATE => Box::new(DeflateDecoder::new(entry.data())),
        _ => return Err(damaged("its compression method is not supported")),
    };
    let mut bytes = Vec::new();
    let mut reader = entry.verifying_reader(unpacked).take(most as u64);
    reader.read_to_end(&mut bytes).map_err(damaged)?;
    Ok(bytes)
}

pub fn read(bytes: &[u8], options: &LoadOptions) -> Result<Data> {
    let variable = options.variable.as_deref();
    // The list of members is at the end of the file.
    let archive =
        ZipArchive::from_slice(bytes).map_err(|_| damaged("it is truncated or damaged"))?;
    let (mut members, mut arrays) = (archive.entries(), Vec::new());
    while let Some(member) = members.next_entry().map_err(damaged)? {
        let name = String::from_utf8_lossy(member.file_path().as_ref()).into_owned();
        if let Some(name) = name.strip_suffix(".npy") {
            let head = content(&archive, &member, HEADER_BYTES)?;
            let header = npy::header(&mut head.as_slice());
            let shape = header.map_or(Vec::new(), |header| header.shape().to_vec());
            // An archive that was added to may hold a name twice, and NumPy reads the later one.
            arrays.retain(|(_, earlier, _)| earlier != name);
            arrays.push((member, name.to_owned(), shape));
        }
    }
    ensure!(
        !arrays.is_empty(),
        "it is a zip archive with no NumPy array, such as an .xlsx or .ods workbook, which is not read; {WHAT_IS_READ}"
    );

    let variables: Vec<_> = arrays
        .iter()
        .map(|(_, name, shape)| (name.as_str(), shape.as_slice()))
        .collect();
    let place = if arrays.len() == 1 && variable.is_none() {
        0
    } else {
        place_of(&variables, variable)?
    };
    // No more is unpacked than the stated shape can need. A header that cannot be read is left for `npy` to word.
    let (member, _, shape) = &arrays[place];
    let [rows, columns] = if shape.is_empty() {
        [0, 0]
    } else {
        npy::size_of(shape, options)?
    };
    npy::read(
        &content(
            &archive,
            member,
            HEADER_BYTES + rows * columns * npy::LONG_DOUBLE_BYTES,
        )?,
        options,
    )
}
