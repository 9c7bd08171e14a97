//! The directories of tags that TIFF, BigTIFF and EXIF data are made of.

use crate::io::binary::{StoredType, bits_of, part};

pub mod tag {
    pub const SUBFILE_TYPE: u16 = 254;
    pub const WIDTH: u16 = 256;
    pub const HEIGHT: u16 = 257;
    pub const BITS_PER_SAMPLE: u16 = 258;
    pub const COMPRESSION: u16 = 259;
    pub const PHOTOMETRIC: u16 = 262;
    pub const FILL_ORDER: u16 = 266;
    pub const DESCRIPTION: u16 = 270;
    pub const STRIP_OFFSETS: u16 = 273;
    pub const ORIENTATION: u16 = 274;
    pub const SAMPLES_PER_PIXEL: u16 = 277;
    pub const ROWS_PER_STRIP: u16 = 278;
    pub const STRIP_BYTE_COUNTS: u16 = 279;
    pub const X_RESOLUTION: u16 = 282;
    pub const Y_RESOLUTION: u16 = 283;
    pub const PLANAR_CONFIGURATION: u16 = 284;
    pub const SOFTWARE: u16 = 305;
    pub const PREDICTOR: u16 = 317;
    pub const COLOUR_MAP: u16 = 320;
    pub const TILE_WIDTH: u16 = 322;
    pub const TILE_HEIGHT: u16 = 323;
    pub const TILE_OFFSETS: u16 = 324;
    pub const TILE_BYTE_COUNTS: u16 = 325;
    pub const EXTRA_SAMPLES: u16 = 338;
    pub const SAMPLE_FORMAT: u16 = 339;
    pub const JPEG_TABLES: u16 = 347;
    pub const CHROMA_SUBSAMPLING: u16 = 530;
    pub const IMAGE_DEPTH: u16 = 32997;
    pub const GEO_PIXEL_SCALE: u16 = 33550;
    pub const EXIF: u16 = 34665;
    pub const ICC_PROFILE: u16 = 34675;
    pub const COLOUR_SPACE: u16 = 40961;
    pub const GDAL_METADATA: u16 = 42112;
    pub const GDAL_NO_DATA: u16 = 42113;
}

/// The types of a tag's values that are no unsigned integers.
const RATIONAL: u64 = 5;
const FLOAT: u64 = 11;
const DOUBLE: u64 = 12;

#[derive(Clone, Copy)]
pub struct Directory<'a> {
    pub file: &'a [u8],
    pub is_big_endian: bool,
    /// The bytes of an offset: 4, or 8 in BigTIFF.
    word: usize,
    entries: &'a [u8],
    /// The offset of the next directory, or 0.
    pub next: u64,
}

pub fn is_tiff(bytes: &[u8]) -> bool {
    matches!(
        bytes.get(..4),
        Some(b"II*\0" | b"MM\0*" | b"II+\0" | b"MM\0+")
    )
}

impl<'a> Directory<'a> {
    pub fn first(file: &'a [u8]) -> Option<Self> {
        let word = if file.get(2..4)?.contains(&b'+') {
            8
        } else {
            4
        };
        let header = Self {
            file,
            is_big_endian: file[0] == b'M',
            word,
            entries: &[],
            next: 0,
        };
        header
            .at(header.unsigned(file.get(word..2 * word)?))
            .filter(|_| is_tiff(file))
    }

    /// Another directory of the same file.
    pub fn at(&self, offset: u64) -> Option<Self> {
        let rest = self
            .file
            .get(usize::try_from(offset).ok().filter(|&offset| offset >= 8)?..)?;
        let (count, rest) = rest.split_at_checked(if self.word == 8 { 8 } else { 2 })?;
        let count = u16::try_from(self.unsigned(count)).ok()?;
        let (entries, rest) = rest.split_at_checked(usize::from(count) * self.entry_bytes())?;
        let next = rest.get(..self.word).map_or(0, |next| self.unsigned(next));
        Some(Self {
            entries,
            next,
            ..*self
        })
    }

    pub fn child(&self, tag: u16) -> Option<Self> {
        self.at(self.integer(tag)?)
    }

    fn entry_bytes(&self) -> usize {
        4 + 2 * self.word
    }

    fn unsigned(&self, bytes: &[u8]) -> u64 {
        bits_of(bytes, self.is_big_endian) as u64
    }

    fn entry(&self, tag: u16) -> Option<&'a [u8]> {
        self.entries
            .chunks_exact(self.entry_bytes())
            .find(|entry| self.unsigned(&entry[..2]) == u64::from(tag))
    }

    /// The type of an entry's values, the bytes of one, and all their bytes. Values that fit stand in place of their offset.
    fn values(&self, entry: &'a [u8]) -> Option<(u64, usize, &'a [u8])> {
        let kind = self.unsigned(&entry[2..4]);
        let size = match kind {
            3 | 8 => 2,
            4 | 9 | FLOAT | 13 => 4,
            RATIONAL | 10 | DOUBLE | 16..=18 => 8,
            _ => 1,
        };
        let (count, value) = entry[4..].split_at(self.word);
        let length = self.unsigned(count).checked_mul(size as u64)?;
        let bytes =
            part(value, 0, length).or_else(|| part(self.file, self.unsigned(value), length))?;
        Some((kind, size, bytes))
    }

    /// The tags whose values do not lie within the file. They read as absent.
    pub fn broken_tags(&self) -> impl Iterator<Item = u16> {
        let entries = self.entries.chunks_exact(self.entry_bytes());
        entries
            .filter(|entry| self.values(entry).is_none())
            .map(|entry| self.unsigned(&entry[..2]) as u16)
    }

    pub fn has(&self, tag: u16) -> bool {
        self.entry(tag).is_some()
    }

    /// An absent tag has no values.
    fn find(&self, tag: u16) -> (u64, usize, &'a [u8]) {
        self.entry(tag)
            .and_then(|entry| self.values(entry))
            .unwrap_or((0, 1, &[]))
    }

    pub fn bytes(&self, tag: u16) -> &'a [u8] {
        self.find(tag).2
    }

    pub fn text(&self, tag: u16) -> String {
        String::from_utf8_lossy(self.bytes(tag))
            .trim_end_matches('\0')
            .to_owned()
    }

    pub fn is_from_tifffile(&self) -> bool {
        self.bytes(tag::SOFTWARE).starts_with(b"tifffile")
    }

    pub fn integers(&self, tag: u16) -> impl ExactSizeIterator<Item = u64> {
        let (_, size, bytes) = self.find(tag);
        bytes.chunks_exact(size).map(|value| self.unsigned(value))
    }

    pub fn integer(&self, tag: u16) -> Option<u64> {
        self.integers(tag).next()
    }

    pub fn reals(&self, tag: u16) -> impl Iterator<Item = f64> {
        let (kind, size, bytes) = self.find(tag);
        bytes.chunks_exact(size).map(move |value| match kind {
            RATIONAL => self.unsigned(&value[..4]) as f64 / self.unsigned(&value[4..]) as f64,
            FLOAT | DOUBLE => StoredType::Float.value(8 * size, self.unsigned(value)),
            _ => self.unsigned(value) as f64,
        })
    }

    pub fn real(&self, tag: u16) -> Option<f64> {
        self.reals(tag).next()
    }
}
