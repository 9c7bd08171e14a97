//! The stored numbers of a TIFF page, from its strips or tiles. A band holds one of each pixel's samples.

use std::borrow::Cow;

use super::compression::{Compression, Extent};
use crate::control::{Control, Result, bail, ensure, limits};
use crate::io::binary::{StoredType, bits_of, packed, part, truncated};
use crate::io::picture::directory::{Directory, tag};

const LOWEST_BIT_FIRST: u64 = 2;
const SEPARATE_PLANES: u64 = 2;

#[derive(Clone, Copy, PartialEq)]
enum Predictor {
    None,
    /// Each sample is stored as its difference from the one to its left.
    Horizontal,
    /// A row holds the highest byte of every sample, then the next, and so on. Those bytes are stored as differences.
    FloatingPoint,
}

pub struct TiffBands<'a> {
    page: Directory<'a>,
    pub size: [usize; 2],
    pub count: usize,
    pub bits: usize,
    pub storage: StoredType,
    /// Each band has strips or tiles to itself.
    pub is_planar: bool,
    pub compression: Compression,
    predictor: Predictor,
    /// The samples are one stream of bits with the highest first, whatever the byte order.
    is_packed: bool,
}

impl<'a> TiffBands<'a> {
    pub fn of(page: Directory<'a>) -> Result<Self> {
        let shared = |tag: u16| {
            let first = page.integer(tag).unwrap_or(1);
            ensure!(
                page.integers(tag).all(|value| value == first),
                "its TIFF channels are of mixed types, which is not read"
            );
            Ok(first)
        };
        let storage = match shared(tag::SAMPLE_FORMAT)? {
            1 => StoredType::Unsigned,
            2 => StoredType::Signed,
            3 => StoredType::Float,
            _ => bail!("its TIFF samples are complex or of no stated type, which are not read"),
        };
        let bits = shared(tag::BITS_PER_SAMPLE)? as usize;
        ensure!(
            storage.has_width(bits),
            "TIFF with {bits} bits in a sample of this type is not read; save it again with 32"
        );
        ensure!(
            page.integer(tag::IMAGE_DEPTH).unwrap_or(1) == 1,
            "TIFF volumes are not read; save it again as a stack of pages"
        );
        let predictor = match page.integer(tag::PREDICTOR).unwrap_or(1) {
            1 => Predictor::None,
            2 => Predictor::Horizontal,
            3 if bits.is_multiple_of(8) => Predictor::FloatingPoint,
            other => {
                bail!("its TIFF predictor, number {other}, is not read; save it again with none")
            }
        };
        let size = [tag::HEIGHT, tag::WIDTH].map(|tag| page.integer(tag).unwrap_or(0) as usize);
        let count = page.integer(tag::SAMPLES_PER_PIXEL).unwrap_or(1) as usize;
        ensure!(
            !size.contains(&0) && (1..=usize::from(u16::MAX)).contains(&count),
            "the TIFF file is damaged: its page has no size"
        );
        Ok(Self {
            page,
            size,
            count,
            bits,
            storage,
            is_planar: count > 1
                && page.integer(tag::PLANAR_CONFIGURATION) == Some(SEPARATE_PLANES),
            compression: Compression::of_code(page.integer(tag::COMPRESSION).unwrap_or(1))?,
            predictor,
            // tifffile packs integers of 24 bits too, where libtiff follows the byte order.
            is_packed: !bits.is_multiple_of(8)
                || bits == 24 && storage != StoredType::Float && page.is_from_tifffile(),
        })
    }

    /// The bands of one strip or tile.
    fn interleaved(&self) -> usize {
        if self.is_planar { 1 } else { self.count }
    }

    /// The rows and columns of a strip or tile. Only a tile may reach past the picture's right edge.
    fn chunk_size(&self) -> Result<[usize; 2]> {
        let side = |tag: u16| self.page.integer(tag).map(|side| side as usize);
        let [height, width] = match side(tag::TILE_WIDTH) {
            Some(width) => [side(tag::TILE_HEIGHT).unwrap_or(0), width],
            None => [
                side(tag::ROWS_PER_STRIP)
                    .filter(|&rows| rows > 0)
                    .unwrap_or(usize::MAX),
                self.size[1],
            ],
        };
        ensure!(
            height > 0 && width > 0,
            "the TIFF file is damaged: its tiles have no size"
        );
        limits::PICTURE_SIDE.check(width)?;
        Ok([height.min(self.size[0]), width])
    }

    /// The bytes of every strip or tile in the file; none for one that was never written.
    fn chunks(&self, count: usize) -> Result<Vec<&'a [u8]>> {
        let list = |tags: [u16; 2]| {
            Vec::from_iter(
                self.page
                    .integers(tags[usize::from(!self.page.has(tags[0]))])
                    .take(count),
            )
        };
        let starts = list([tag::TILE_OFFSETS, tag::STRIP_OFFSETS]);
        let mut lengths = list([tag::TILE_BYTE_COUNTS, tag::STRIP_BYTE_COUNTS]);
        let file = self.page.file;
        // Some programs state no lengths, or too long ones. Data that does fall short shows when it is unpacked.
        if lengths.is_empty() {
            lengths.resize(starts.len(), u64::MAX);
        }
        let listed = starts.len().min(lengths.len());
        ensure!(
            listed == count,
            "the TIFF file is damaged or truncated: it lists {listed} of its {count} strips or tiles, and the rest are missing"
        );
        let chunk = |(start, length)| match (start, length) {
            (0, _) | (_, 0) => Ok(&file[..0]),
            _ => part(
                file,
                start,
                u64::min(length, (file.len() as u64).saturating_sub(start)).max(1),
            )
            .ok_or_else(|| truncated("TIFF")),
        };
        starts.into_iter().zip(lengths).map(chunk).collect()
    }

    /// Puts the bits of each sample of an unpacked row into `samples`.
    fn read_row(&self, row: &[u8], samples: &mut [u64]) {
        let (bits, stride, count) = (self.bits, self.interleaved(), samples.len());
        if self.predictor == Predictor::FloatingPoint {
            let mut bytes = row.to_vec();
            for at in stride..bytes.len() {
                bytes[at] = bytes[at].wrapping_add(bytes[at - stride]);
            }
            for (at, sample) in samples.iter_mut().enumerate() {
                *sample = bytes[at..]
                    .iter()
                    .step_by(count)
                    .fold(0, |high, &byte| high << 8 | u64::from(byte));
            }
            return;
        }
        for (at, sample) in samples.iter_mut().enumerate() {
            *sample = if self.is_packed {
                packed(row, at * bits, bits)
            } else {
                bits_of(&row[at * bits / 8..][..bits / 8], self.page.is_big_endian) as u64
            };
        }
        if self.predictor == Predictor::Horizontal {
            for at in stride..count {
                samples[at] =
                    samples[at].wrapping_add(samples[at - stride]) & u64::MAX >> (64 - bits);
            }
        }
    }

    /// Every band, row after row. Those that are not `wanted` are left empty. What the file leaves out is `fill`.
    pub fn read(&self, wanted: &[usize], fill: f64, control: &Control) -> Result<Vec<Vec<f64>>> {
        let ([rows, columns], [height, width]) = (self.size, self.chunk_size()?);
        let (across, stride) = (columns.div_ceil(width), self.interleaved());
        let (per_plane, row_bytes) = (
            across * rows.div_ceil(height),
            (width * stride * self.bits).div_ceil(8),
        );
        let planes = if self.is_planar { wanted } else { &[0] };
        limits::FILE_BYTES
            .check_estimate(row_bytes as f64 * (rows * across * planes.len()) as f64)?;
        limits::LIST_LENGTH.check(width * stride)?;
        let chunks = self.chunks(per_plane * (self.count / stride))?;
        let is_reversed = self.page.integer(tag::FILL_ORDER) == Some(LOWEST_BIT_FIRST)
            && self.compression != Compression::Jpeg;

        let mut bands = vec![Vec::new(); self.count];
        wanted
            .iter()
            .for_each(|&band| bands[band] = vec![fill; rows * columns]);
        let (mut samples, mut missing) = (vec![0; width * stride], 0);
        for (plane, index) in planes
            .iter()
            .flat_map(|&plane| (0..per_plane).map(move |index| (plane, index)))
        {
            control.check()?;
            let mut data = Cow::from(chunks[plane * per_plane + index]);
            if data.is_empty() {
                missing += 1;
                continue;
            }
            let (top, left) = (index / across * height, index % across * width);
            let extent = Extent {
                rows: height.min(rows - top),
                columns: width,
                row_bytes,
            };
            if is_reversed {
                // No compression doubles the size, and a false length must not cost quadratic time.
                data = data
                    .iter()
                    .take(2 * extent.rows * row_bytes + 1024)
                    .map(|byte| byte.reverse_bits())
                    .collect();
            }
            let bytes = self.compression.unpack(
                &data,
                &extent,
                self.page.bytes(tag::JPEG_TABLES),
                control,
            )?;
            for (row, bytes) in (top..top + extent.rows).zip(bytes.chunks_exact(row_bytes)) {
                self.read_row(bytes, &mut samples);
                for &band in wanted
                    .iter()
                    .filter(|&&band| !self.is_planar || band == plane)
                {
                    let values = &mut bands[band][row * columns..][left..columns];
                    for (value, &bits) in values
                        .iter_mut()
                        .zip(samples[band - plane..].iter().step_by(stride))
                    {
                        *value = self.storage.value(self.bits, bits);
                    }
                }
            }
        }
        if missing > 0 {
            control.warn(&format!(
                "{missing} of the TIFF's {} strips or tiles are missing or empty, and are read as {fill}",
                per_plane * planes.len()
            ));
        }
        Ok(bands)
    }
}
