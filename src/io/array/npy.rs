//! NumPy `.npy` arrays.

use npyz::{DType, Endianness, NpyHeader, Order, TypeChar, WriterBuilder};

use super::plane_of;
use crate::algebra::Grid;
use crate::control::{Control, Result, bail, ensure, invalid, limits};
use crate::data::Data;
use crate::io::binary::{StoredType, bits_of, truncated};
use crate::io::options::LoadOptions;
use crate::number::{Kind, Number};
use crate::sampling::Samples;

/// The widest number that is read.
pub const LONG_DOUBLE_BYTES: usize = 16;

/// A binary float from its sign, its exponent without bias, and its significand in [0, 2).
fn assemble(is_negative: bool, exponent: i32, significand: f64) -> f64 {
    significand * f64::from(exponent).exp2() * if is_negative { -1.0 } else { 1.0 }
}

/// A file does not say which layout its longdouble has. One is believed if it makes every value a number
/// within the range of doubles: x86's, of 80 bits and padding, or IEEE's of 128, which ARM has.
fn long_doubles(elements: &[u128]) -> Option<Vec<f64>> {
    const BIAS: i32 = 16383;
    let number = |top: u128, significand: f64| match ((top & 0x7FFF) as i32, significand) {
        (0, 0.0) => Some(0.0),
        (0x7FFF, _) => Some(f64::NAN),
        (exponent, 1.0..) if (exponent - BIAS).abs() < f64::MAX_EXP => {
            Some(assemble(top >> 15 & 1 == 1, exponent - BIAS, significand))
        }
        _ => None,
    };
    let of_x86 = |&bits: &u128| number(bits >> 64, bits as u64 as f64 / 63f64.exp2());
    let of_ieee = |&bits: &u128| {
        number(
            bits >> 112,
            (bits << 16 >> 16) as f64 / 112f64.exp2() + f64::from(bits << 1 != 0),
        )
    };
    let x86: Option<Vec<f64>> = elements.iter().map(of_x86).collect();
    // Short numbers in IEEE's layout look like zeros in x86's.
    let is_telling = x86
        .as_ref()
        .is_some_and(|values| values.iter().any(|&value| value != 0.0));
    if is_telling {
        x86
    } else {
        elements.iter().map(of_ieee).collect::<Option<_>>().or(x86)
    }
}

/// The rows and columns of an array within the limits. A list has one column.
pub fn size_of(shape: &[u64], options: &LoadOptions) -> Result<[usize; 2]> {
    match *shape {
        [length] => limits::LIST_LENGTH
            .check_estimate(length as f64)
            .map(|()| [length as usize, 1]),
        _ => plane_of(shape, options),
    }
}

/// Reads the header, and leaves the values in `bytes`.
pub fn header(bytes: &mut &[u8]) -> Result<NpyHeader> {
    // A real array's header is short and flat; the parser takes exponential time on deep nesting.
    let header_text = bytes
        .get(10..)
        .unwrap_or_default()
        .split(|&byte| byte == b'\n')
        .next()
        .unwrap_or_default();
    let brackets = header_text
        .iter()
        .filter(|byte| b"([{".contains(byte))
        .count();
    let claimed = if bytes.get(6) == Some(&1) {
        0
    } else {
        bytes.get(10..12).map_or(0, |high| high[0] | high[1])
    };
    ensure!(
        header_text.len() < 4096 && brackets <= 4 && claimed == 0,
        "the array's type is not a plain real number"
    );
    NpyHeader::from_reader(bytes).map_err(|error| match error.kind() {
        std::io::ErrorKind::UnexpectedEof => truncated(".npy"),
        _ => invalid!("the .npy header is damaged: {error}"),
    })
}

/// Two dimensions give samples, and one gives a list.
pub fn read(mut bytes: &[u8], options: &LoadOptions) -> Result<Data> {
    let header = header(&mut bytes)?;
    let DType::Plain(dtype) = header.dtype() else {
        bail!("the array's type is not a plain real number")
    };
    let [rows, columns] = size_of(header.shape(), options)?;
    let size = dtype.size_field() as usize;
    let storage = match (dtype.type_char(), size) {
        (TypeChar::Bool | TypeChar::Uint, 1..=8) => StoredType::Unsigned,
        (TypeChar::Int, 1..=8) => StoredType::Signed,
        (TypeChar::Float, 2 | 4 | 8 | LONG_DOUBLE_BYTES) => StoredType::Float,
        _ => bail!(
            "the array's type is {dtype}, not a real number that is read; convert it with astype(float)"
        ),
    };
    let Some(bytes) = bytes.get(..rows * columns * size) else {
        bail!("the file is truncated: it holds fewer than the {rows} x {columns} values it claims")
    };
    let is_big_endian = dtype.endianness() == Endianness::Big;
    let values: Vec<f64> = if size == LONG_DOUBLE_BYTES {
        let elements = Vec::from_iter(
            bytes
                .chunks_exact(size)
                .map(|element| bits_of(element, is_big_endian)),
        );
        long_doubles(&elements).ok_or_else(|| {
            invalid!("this machine's longdouble is not read; convert it with astype(float)")
        })?
    } else {
        storage.values(size, is_big_endian, bytes).collect()
    };
    if header.shape().len() == 1 {
        return Ok(values.into());
    }
    let grid = if header.order() == Order::C {
        Grid::new(rows, columns, values)
    } else {
        Grid::new(columns, rows, values).transposed()
    };
    Samples::from_picture(&grid).map(Data::Samples)
}

pub fn write(data: &Data, control: &Control) -> Result<Vec<u8>> {
    let flat = || {
        data.numbers().or_else(|| {
            data.polynomial()
                .and_then(|p| p.coefficients(p.degree()).ok())
        })
    };
    let (mut values, mut is_rounded, mut count) = (Vec::new(), false, 0);
    let mut append = |row: Vec<Number>| {
        is_rounded |= row
            .iter()
            .any(|n| n.kind() != Kind::Float && Number::from(n.to_f64()).float_made_exact() != *n);
        values.extend(row.iter().map(Number::to_f64));
        count += 1;
    };
    let shape = match (data.number_rows(), flat()) {
        (Some(rows), _) => {
            rows.for_each(&mut append);
            vec![count, values.len() as u64 / count]
        }
        (None, Some(numbers)) => {
            append(numbers);
            vec![values.len() as u64]
        }
        (None, None) => bail!(
            "this {} is not an array of numbers; save it as .json",
            data.type_name()
        ),
    };
    if is_rounded {
        control.warn(
            ".npy holds doubles, so these values are rounded; .json and .csv keep them whole",
        );
    }
    let mut bytes = Vec::new();
    let writer = npyz::WriteOptions::new()
        .default_dtype()
        .shape(&shape)
        .writer(&mut bytes)
        .begin_nd();
    writer
        .and_then(|mut writer| writer.extend(values).and_then(|()| writer.finish()))
        .map_err(|error| invalid!("{error}"))?;
    Ok(bytes)
}
