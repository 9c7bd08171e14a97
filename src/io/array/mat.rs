//! MATLAB `.mat` arrays, versions 5 to 7.
//!
//! Only the start of each variable is read until one is chosen. So a variable of an unknown class spoils no other,
//! and one past the limits is refused before it is unpacked.

use std::io::Read;

use flate2::bufread::ZlibDecoder;

use super::{complex_error, from_columns, place_of, plane_of, unread_error};
use crate::control::{Control, Error, Result, ensure, invalid};
use crate::io::binary::{StoredType, bits_of, truncated};
use crate::io::options::LoadOptions;
use crate::sampling::Samples;

const HEADER_BYTES: usize = 128;
const TAG_BYTES: usize = 8;

/// The types of an element.
const MATRIX: usize = 14;
const COMPRESSED: usize = 15;

/// The classes of a variable. An opaque one, such as a string or a table, states no dimensions.
const SPARSE_CLASS: usize = 5;
const NUMERIC_CLASSES: std::ops::RangeInclusive<usize> = 6..=15;
const OPAQUE_CLASS: usize = 17;
const COMPLEX_FLAG: usize = 0x800;

/// More than the flags, dimensions and name of any variable take.
const HEAD_BYTES: usize = 4096;

/// A text grid's title may start as the header does, but ends in a line end.
pub fn is_mat(bytes: &[u8]) -> bool {
    let title = &bytes[..bytes.len().min(116)];
    let has_title = title.starts_with(b"MATLAB ")
        && title.windows(8).any(|word| word == b"MAT-file")
        && !title.iter().any(|byte| matches!(byte, b'\n' | b'\r'));
    has_title
        || matches!(
            bytes.get(124..HEADER_BYTES),
            Some([0, 1 | 2, b'I', b'M'] | [1 | 2, 0, b'M', b'I'])
        )
}

fn damaged() -> Error {
    invalid!("the MATLAB file is damaged")
}

/// A series of elements, each a tag with a type and a length, and then its data.
#[derive(Clone, Copy)]
struct Elements<'a> {
    rest: &'a [u8],
    is_big_endian: bool,
}

impl<'a> Elements<'a> {
    fn word(&self, bytes: &[u8], at: usize) -> Option<usize> {
        Some(bits_of(bytes.get(4 * at..4 * at + 4)?, self.is_big_endian) as usize)
    }

    /// The type and length of the next element, which leaves its data next. Up to four bytes share the tag's eight.
    fn tag(&mut self) -> Option<(usize, usize)> {
        let (first, second) = (self.word(self.rest, 0)?, self.word(self.rest, 1)?);
        let (tag, used) = if first >> 16 > 0 {
            ((first & 0xFFFF, first >> 16), 4)
        } else {
            ((first, second), TAG_BYTES)
        };
        self.rest = &self.rest[used..];
        Some(tag)
    }

    fn next(&mut self) -> Option<(usize, &'a [u8])> {
        let start = self.rest;
        let (kind, length) = self.tag()?;
        let data = self.rest.split_off(..length)?;
        if kind != COMPRESSED {
            self.rest = start
                .get((start.len() - self.rest.len()).next_multiple_of(8)..)
                .unwrap_or_default();
        }
        Some((kind, data))
    }
}

struct MatVariable<'a> {
    name: String,
    /// Empty for what is no numeric array.
    shape: Vec<u64>,
    flags: usize,
    stored: &'a [u8],
    is_compressed: bool,
    /// Where the element of its values starts, once it is unpacked.
    values_at: usize,
}

/// At most so many bytes of a variable, and perhaps all of one that is not compressed.
fn unpacked(stored: &[u8], is_compressed: bool, most: usize) -> Option<std::borrow::Cow<'_, [u8]>> {
    if !is_compressed {
        return Some(stored.into());
    }
    let mut bytes = Vec::new();
    ZlibDecoder::new(stored)
        .take(most as u64)
        .read_to_end(&mut bytes)
        .ok()
        .map(|_| bytes.into())
}

impl<'a> MatVariable<'a> {
    fn of(stored: &'a [u8], is_compressed: bool, is_big_endian: bool) -> Option<Self> {
        let head = unpacked(stored, is_compressed, HEAD_BYTES)?;
        let mut elements = Elements {
            rest: &head,
            is_big_endian,
        };
        if is_compressed {
            elements.tag()?;
        }
        let flags = elements
            .next()
            .and_then(|(_, flags)| elements.word(flags, 0))?;
        let sides = if flags & 0xFF == OPAQUE_CLASS {
            &[]
        } else {
            elements.next()?.1
        };
        let name = String::from_utf8_lossy(elements.next()?.1).into_owned();
        // The variable with no name holds the workspaces of function handles and objects.
        let is_numeric = NUMERIC_CLASSES.contains(&(flags & 0xFF)) && !name.is_empty();
        let shape = sides
            .chunks_exact(4)
            .filter(|_| is_numeric)
            .map(|side| bits_of(side, is_big_endian) as u64)
            .collect();
        Some(Self {
            name,
            shape,
            flags,
            stored,
            is_compressed,
            values_at: head.len() - elements.rest.len(),
        })
    }

    /// Column after column. Whatever their class, they may be stored in any type that holds them.
    fn values(&self, count: usize, is_big_endian: bool) -> Option<Vec<f64>> {
        // There is room for more than doubles need, so that the checksum is reached.
        let bytes = unpacked(
            self.stored,
            self.is_compressed,
            self.values_at + 8 * count + 2 * TAG_BYTES,
        )?;
        let (kind, data) = Elements {
            rest: bytes.get(self.values_at..)?,
            is_big_endian,
        }
        .next()?;
        let (storage, size) = match kind {
            1 | 3 | 5 => (StoredType::Signed, 1 << (kind / 2)),
            2 | 4 | 6 => (StoredType::Unsigned, 1 << (kind / 2 - 1)),
            7 => (StoredType::Float, 4),
            9 => (StoredType::Float, 8),
            12 => (StoredType::Signed, 8),
            13 => (StoredType::Unsigned, 8),
            _ => return None,
        };
        Some(storage.values(size, is_big_endian, data).collect())
    }
}

pub fn read(bytes: &[u8], options: &LoadOptions, control: &Control) -> Result<Samples> {
    ensure!(
        !bytes.starts_with(b"MATLAB 7.3") && !matches!(bytes.get(124..126), Some([0, 2] | [2, 0])),
        "MATLAB v7.3 (HDF5) files are not read; save it again with save('name.mat', 'variable', '-v7')"
    );
    let (header, rest) = bytes
        .split_at_checked(HEADER_BYTES)
        .ok_or_else(|| truncated("MATLAB"))?;
    let is_big_endian = !header.ends_with(b"IM");
    let (mut elements, mut variables) = (
        Elements {
            rest,
            is_big_endian,
        },
        Vec::new(),
    );
    while elements.rest.iter().any(|&byte| byte != 0) {
        control.check()?;
        let (kind, stored) = elements.next().ok_or_else(|| truncated("MATLAB"))?;
        ensure!(matches!(kind, MATRIX | COMPRESSED), "{}", damaged());
        if !stored.is_empty() {
            variables.push(
                MatVariable::of(stored, kind == COMPRESSED, is_big_endian).ok_or_else(damaged)?,
            );
        }
    }

    let listed = Vec::from_iter(
        variables
            .iter()
            .map(|variable| (variable.name.as_str(), variable.shape.as_slice())),
    );
    let variable = &variables[place_of(&listed, options.variable.as_deref())?];
    ensure!(
        !variable.shape.is_empty(),
        "{}",
        unread_error(&variable.name)
    );
    ensure!(
        variable.flags & COMPLEX_FLAG == 0,
        "{}",
        complex_error(&variable.name)
    );
    let size = plane_of(&variable.shape, options)?;
    let values = variable
        .values(size[0] * size[1], is_big_endian)
        .ok_or_else(damaged)?;
    if options.variable.is_none()
        && variables
            .iter()
            .any(|other| other.flags & 0xFF == SPARSE_CLASS)
    {
        control.warn("the file also holds a sparse matrix, which is not read; name the one that is meant with variable=");
    }
    from_columns(&variable.name, size, values)
}
