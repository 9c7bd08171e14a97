//! The Netpbm pictures: PBM, PGM and PPM, as text or binary, and their relatives PAM and PFM.
//!
//! The values are read as they are stored, whatever maximum the header states.

use super::raster::{Raster, choose_page};
use crate::control::{Control, Result, ensure, invalid};
use crate::io::binary::{StoredType, packed, truncated};
use crate::io::options::LoadOptions;
use crate::sampling::Samples;

const FORMAT: &str = "PGM, PPM or PBM";

fn is_space(byte: &u8) -> bool {
    byte.is_ascii_whitespace() || *byte == 0x0B
}

fn skip_until(rest: &mut &[u8], is_end: impl Fn(&u8) -> bool) {
    *rest = &rest[rest.iter().position(is_end).unwrap_or(rest.len())..];
}

fn skip_comment(rest: &mut &[u8]) {
    if rest.starts_with(b"#") {
        skip_until(rest, |byte| matches!(byte, b'\n' | b'\r'));
    }
}

fn skip_blanks(rest: &mut &[u8]) {
    while rest
        .first()
        .is_some_and(|byte| is_space(byte) || *byte == b'#')
    {
        skip_comment(rest);
        skip_until(rest, |byte| !is_space(byte));
    }
}

/// Empty at the end of the file.
fn word<'a>(rest: &mut &'a [u8]) -> &'a [u8] {
    skip_blanks(rest);
    let start = *rest;
    skip_until(rest, |byte| is_space(byte) || *byte == b'#');
    &start[..start.len() - rest.len()]
}

fn parsed<T: std::str::FromStr>(word: &[u8]) -> Option<T> {
    str::from_utf8(word).ok()?.parse().ok()
}

struct PnmHeader {
    /// The character after the `P`.
    kind: u8,
    size: [usize; 2],
    channels: usize,
    /// For PFM, a scale whose sign gives the byte order.
    maximum: f64,
}

impl PnmHeader {
    /// Leaves `rest` at the first value.
    fn read(rest: &mut &[u8]) -> Option<Self> {
        let &[b'P', kind @ (b'1'..=b'7' | b'f' | b'F')] = word(rest) else {
            return None;
        };
        let [mut columns, mut rows, mut channels, mut maximum] =
            [0, 0, if b"36F".contains(&kind) { 3 } else { 1 }, 1];
        if kind == b'7' {
            loop {
                match word(rest) {
                    b"WIDTH" => columns = parsed(word(rest))?,
                    b"HEIGHT" => rows = parsed(word(rest))?,
                    b"DEPTH" => channels = parsed(word(rest))?,
                    b"MAXVAL" => maximum = parsed(word(rest))?,
                    b"TUPLTYPE" => skip_until(rest, |&byte| byte == b'\n'),
                    b"ENDHDR" => break,
                    _ => return None,
                }
            }
        } else {
            [columns, rows] = [parsed(word(rest))?, parsed(word(rest))?];
        }
        let maximum = match kind {
            b'1' | b'4' | b'7' => maximum as f64,
            b'f' | b'F' => parsed(word(rest))?,
            _ => parsed::<u64>(word(rest))? as f64,
        };
        skip_comment(rest);
        rest.split_off_first();
        (rows > 0 && columns > 0).then_some(Self {
            kind,
            size: [rows, columns],
            channels,
            maximum,
        })
    }

    fn is_float(&self) -> bool {
        matches!(self.kind, b'f' | b'F')
    }

    fn is_bitmap(&self) -> bool {
        matches!(self.kind, b'1' | b'4')
    }

    /// Leaves `rest` after the last value.
    fn values(&self, rest: &mut &[u8]) -> Result<Vec<f64>> {
        ensure!(
            self.is_float() || (1.0..=65535.0).contains(&self.maximum),
            "its maximum is {}, but must be from 1 to 65535",
            self.maximum
        );
        ensure!(
            (1..=4).contains(&self.channels),
            "PAM with {} channels is not read",
            self.channels
        );
        let ([rows, columns], width) = (self.size, self.size[1] * self.channels);
        let place = |at: usize| {
            format!(
                "row {}, column {}",
                at / width + 1,
                at % width / self.channels + 1
            )
        };
        let mut take = |length: usize| rest.split_off(..length).ok_or_else(|| truncated(FORMAT));
        let values: Vec<f64> = match self.kind {
            b'4' => (take(rows * columns.div_ceil(8))?.chunks_exact(columns.div_ceil(8)))
                .flat_map(|row| (0..columns).map(|column| packed(row, column, 1) as f64))
                .collect(),
            b'5'..=b'7' => {
                let size = if self.maximum < 256.0 { 1 } else { 2 };
                StoredType::Unsigned
                    .values(size, true, take(rows * width * size)?)
                    .collect()
            }
            b'f' | b'F' => {
                let rows = take(rows * width * 4)?.chunks_exact(width * 4).rev();
                return Ok(rows
                    .flat_map(|row| StoredType::Float.values(4, self.maximum > 0.0, row))
                    .collect());
            }
            _ => {
                let value = |at: usize| {
                    skip_blanks(rest);
                    ensure!(!rest.is_empty(), "{}", truncated(FORMAT));
                    // The digits of a bitmap need no space between them.
                    let digits = if self.is_bitmap() {
                        rest.split_off(..1).unwrap_or_default()
                    } else {
                        word(rest)
                    };
                    parsed::<u32>(digits).map(f64::from).ok_or_else(|| invalid!("{}: the value is no whole number, though the file starts as {FORMAT} does", place(at)))
                };
                (0..rows * width).map(value).collect::<Result<_>>()?
            }
        };
        match values.iter().position(|&value| value > self.maximum) {
            Some(at) => Err(invalid!(
                "{}: {} is above the maximum of {} in the header",
                place(at),
                values[at],
                self.maximum
            )),
            None => Ok(values),
        }
    }
}

/// A text grid's title may start as these files do, so the whole header must fit, or as much of it as there is.
pub fn is_netpbm(mut bytes: &[u8]) -> bool {
    matches!(bytes, [b'P', b'1'..=b'7' | b'f' | b'F', next, ..] if is_space(next) || *next == b'#')
        && (PnmHeader::read(&mut bytes).is_some() || bytes.is_empty())
}

pub fn read(mut rest: &[u8], options: &LoadOptions, control: &Control) -> Result<Samples> {
    // Pictures may follow one another in a file.
    let (mut wanted, mut count) = (None, 0);
    while count == 0 || is_netpbm(rest) {
        control.check()?;
        let header = PnmHeader::read(&mut rest).ok_or_else(|| truncated(FORMAT))?;
        options.check_size(header.size)?;
        let values = header.values(&mut rest)?;
        if count == options.page.unwrap_or(0) {
            wanted = Some((header, values));
        }
        count += 1;
        skip_blanks(&mut rest);
    }
    choose_page(count, 1, options, control)?;
    let (header, values) = wanted.ok_or_else(|| truncated(FORMAT))?;
    if !rest.is_empty() {
        control.warn(&format!("the file goes on after the {} rows and {} columns that its {FORMAT} header states, and the rest is not read", header.size[0], header.size[1]));
    }

    let white = match header.kind {
        _ if header.is_bitmap() => 255.0,
        _ if header.is_float() => 1.0,
        _ => header.maximum,
    };
    let stored = |at: usize, channel: usize| match values[at * header.channels + channel] {
        // In a bitmap 1 is black.
        bit if header.is_bitmap() => white * (1.0 - bit),
        value => value,
    };
    Raster::plain(header.size, header.channels, white).samples(stored, options, control)
}
