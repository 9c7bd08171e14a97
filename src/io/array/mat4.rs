//! MATLAB's files of version 4. Each variable is five 32-bit numbers, its name and its values.

use super::{NamedArray, complex_error};
use crate::io::binary::{StoredType, bits_of};

const HEADER_BYTES: usize = 20;

/// The format has no signature, so this is `None` unless the whole file is made of such variables.
pub fn arrays(mut bytes: &[u8]) -> Option<Vec<NamedArray>> {
    let mut arrays = Vec::new();
    while !bytes.is_empty() {
        let (array, rest) = [false, true]
            .into_iter()
            .find_map(|is_big| variable(bytes, is_big))?;
        arrays.push(array);
        bytes = rest;
    }
    Some(arrays)
}

fn variable(bytes: &[u8], is_big_endian: bool) -> Option<(NamedArray, &[u8])> {
    let word = |chunk: &[u8]| bits_of(chunk, is_big_endian) as u64;
    let (header, rest) = bytes.split_at_checked(HEADER_BYTES)?;
    let [kind, rows, columns, imaginary, name_length] =
        std::array::from_fn(|at| word(&header[4 * at..][..4]));

    // The decimal digits of `kind` are the byte order, a zero, the type of the values, and that of the matrix.
    let (size, storage) = match kind.checked_sub(1000 * u64::from(is_big_endian))? / 10 {
        0 => (8, StoredType::Float),
        1 => (4, StoredType::Float),
        2 => (4, StoredType::Signed),
        3 => (2, StoredType::Signed),
        4 => (2, StoredType::Unsigned),
        5 => (1, StoredType::Unsigned),
        _ => return None,
    };
    let (name, rest) = rest.split_at_checked(name_length as usize)?;
    let name = String::from_utf8_lossy(name.strip_suffix(b"\0")?);
    let length = (rows * columns).checked_mul(size * (1 + imaginary.min(1)))?;
    let (values, rest) = rest.split_at_checked(usize::try_from(length).ok()?)?;

    let array = match kind % 10 {
        0 => NamedArray {
            shape: vec![rows, columns],
            values: match imaginary {
                0 => Ok(storage
                    .values(size as usize, is_big_endian, values)
                    .collect()),
                _ => Err(complex_error(&name)),
            },
            name: name.into_owned(),
        },
        1 | 2 => NamedArray::unread(&name),
        _ => return None,
    };
    Some((array, rest))
}
