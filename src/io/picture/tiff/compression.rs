//! Unpacking one strip or tile of a TIFF.

use std::borrow::Cow;
use std::convert::Infallible;
use std::io::Read;

use fax::decoder::{DecodeStatus, Group4Decoder, pels};

use crate::control::{Control, Error, Result, bail, ensure, invalid};
use crate::io::picture::jpeg;

#[derive(Clone, Copy, PartialEq)]
pub enum Compression {
    None,
    Group4,
    Lzw,
    Jpeg,
    Deflate,
    PackBits,
    Zstandard,
}

/// The part of a strip or tile that is needed.
pub struct Extent {
    pub rows: usize,
    pub columns: usize,
    pub row_bytes: usize,
}

fn damaged() -> Error {
    invalid!("the TIFF file is damaged: a strip or tile is truncated, or cannot be unpacked")
}

impl Compression {
    pub fn of_code(code: u64) -> Result<Self> {
        let name = match code {
            1 => return Ok(Self::None),
            4 => return Ok(Self::Group4),
            5 => return Ok(Self::Lzw),
            7 => return Ok(Self::Jpeg),
            8 | 32946 => return Ok(Self::Deflate),
            32773 => return Ok(Self::PackBits),
            34926 | 50000 => return Ok(Self::Zstandard),
            2 | 3 => "Group 3 fax",
            6 => "old-style JPEG",
            33003..=33005 | 34712 => "JPEG 2000",
            34887 => "LERC",
            34925 => "LZMA",
            34933 => "PNG",
            34927 | 50001 => "WebP",
            50002 | 52546 => "JPEG XL",
            other => &format!("number {other}"),
        };
        bail!("its TIFF compression, {name}, is not read; save it again with none, LZW or Deflate")
    }

    /// At least the bytes of the extent. Little more is unpacked, however much the data would give.
    pub fn unpack<'a>(
        self,
        data: &'a [u8],
        extent: &Extent,
        jpeg_tables: &[u8],
        control: &Control,
    ) -> Result<Cow<'a, [u8]>> {
        let length = extent.rows * extent.row_bytes;
        let bytes = match self {
            Self::None => Some(data.into()),
            Self::Group4 => group4(data, extent).map(Cow::from),
            Self::Lzw => lzw(data, length).map(Cow::from),
            Self::Jpeg => Some(jpeg_chunk(data, extent, jpeg_tables, control)?.into()),
            Self::Deflate => stream(flate2::bufread::ZlibDecoder::new(data), length).map(Cow::from),
            Self::PackBits => pack_bits(data, length).map(Cow::from),
            Self::Zstandard => ruzstd::decoding::StreamingDecoder::new(data)
                .ok()
                .and_then(|decoder| stream(decoder, length))
                .map(Cow::from),
        };
        bytes
            .filter(|bytes| bytes.len() >= length)
            .ok_or_else(damaged)
    }
}

/// Asking for one byte more makes the decoder reach its checksum.
fn stream(decoder: impl Read, length: usize) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    decoder
        .take(length as u64 + 1)
        .read_to_end(&mut bytes)
        .ok()
        .map(|_| bytes)
}

fn lzw(mut data: &[u8], length: usize) -> Option<Vec<u8>> {
    use weezl::{BitOrder, decode::Configuration};

    // Before TIFF 6 the codes had their lowest bit first, which shows in the first of them.
    let configuration = match data {
        [0, second, ..] if second & 1 == 1 => Configuration::new(BitOrder::Lsb, 8),
        _ => Configuration::with_tiff_size_switch(BitOrder::Msb, 8),
    };
    let mut decoder = configuration.with_yield_on_full_buffer(true).build();
    let (mut bytes, mut filled) = (vec![0; length], 0);
    while filled < length {
        let step = decoder.decode_bytes(data, &mut bytes[filled..]);
        (data, filled) = (&data[step.consumed_in..], filled + step.consumed_out);
        if filled < length && (step.status.is_err() || step.consumed_in + step.consumed_out == 0) {
            return None;
        }
    }
    Some(bytes)
}

fn pack_bits(mut data: &[u8], length: usize) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    while bytes.len() < length {
        let code = usize::from(*data.split_off_first()?);
        match code {
            ..128 => bytes.extend(data.split_off(..=code)?),
            128 => {}
            _ => bytes.resize(bytes.len() + 257 - code, *data.split_off_first()?),
        }
    }
    Some(bytes)
}

fn group4(data: &[u8], extent: &Extent) -> Option<Vec<u8>> {
    let width = u16::try_from(extent.columns).ok()?;
    let mut decoder =
        Group4Decoder::new(data.iter().copied().map(Ok::<u8, Infallible>), width).ok()?;
    let mut bytes = vec![0; extent.rows * extent.row_bytes];
    for row in bytes.chunks_exact_mut(extent.row_bytes) {
        if decoder.advance().ok()? == DecodeStatus::End {
            return None;
        }
        for (column, colour) in pels(decoder.transition(), width).enumerate() {
            row[column / 8] |= u8::from(colour == fax::Color::Black) << (7 - column % 8);
        }
    }
    Some(bytes)
}

/// The tables that all chunks share are a JPEG stream themselves, whose end gives way to the chunk's start.
fn jpeg_chunk(data: &[u8], extent: &Extent, tables: &[u8], control: &Control) -> Result<Vec<u8>> {
    let stream = match (tables, data) {
        ([tables @ .., _, _], [_, _, data @ ..]) => [tables, data].concat(),
        _ => data.to_vec(),
    };
    let fits = |[_, columns]: [usize; 2]| {
        ensure!(columns == extent.columns, "{}", damaged());
        Ok(())
    };
    let decoded = jpeg::decode(&stream, jpeg::Colours::AsStored, fits, control)?;
    ensure!(
        decoded.pixels.len() == decoded.size[0] * extent.row_bytes,
        "{}",
        damaged()
    );
    Ok(decoded.pixels)
}
