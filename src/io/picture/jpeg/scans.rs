//! Checking that a JPEG's coded data is whole.
//!
//! A decoder fills in what is missing without a word, and JPEG has no checksum. So the Huffman codes of every scan are
//! followed here, as in annexes F and G of ITU-T T.81, to see that they end just where the scan's last block does.

use crate::control::{Control, Error, Result, bail, ensure, invalid, limits};
use crate::io::binary::{bits_of, truncated};

pub const END_OF_IMAGE: u8 = 0xD9;
const PROGRESSIVE_FRAME: u8 = 0xC2;
const HUFFMAN_TABLES: u8 = 0xC4;
const START_OF_SCAN: u8 = 0xDA;
const RESTART_INTERVAL: u8 = 0xDD;
const JFIF: u8 = 0xE0;

/// Encoders write about ten, and each costs a pass over the picture.
const MOST_SCANS: usize = 100;

#[derive(Default)]
pub struct JpegHeader {
    pub size: [usize; 2],
    /// The width of a pixel over its height.
    pub aspect: Option<f64>,
}

/// How many codes there are of each length from 1 to 16, and then their symbols.
type HuffmanTable<'a> = (&'a [u8], &'a [u8]);

/// The coded bits up to the next marker.
struct CodedBits<'a> {
    rest: &'a [u8],
    byte: u8,
    unread: u32,
}

impl CodedBits<'_> {
    fn next_byte(&mut self) -> Option<u8> {
        let (byte, rest) = match self.rest {
            [0xFF, 0, rest @ ..] => (0xFF, rest),
            [0xFF, ..] | [] => return None,
            [byte, rest @ ..] => (*byte, rest),
        };
        self.rest = rest;
        Some(byte)
    }

    fn take(&mut self, count: u32) -> Option<u32> {
        (0..count).try_fold(0, |bits, _| {
            if self.unread == 0 {
                (self.byte, self.unread) = (self.next_byte()?, 8);
            }
            self.unread -= 1;
            Some(bits << 1 | u32::from(self.byte >> self.unread & 1))
        })
    }

    fn symbol(&mut self, (counts, symbols): HuffmanTable) -> Option<u32> {
        // `rank` counts from the first code of the length reached so far.
        let (mut rank, mut shorter) = (0, 0);
        for &count in counts {
            rank = 2 * rank + self.take(1)? as usize;
            if rank < usize::from(count) {
                return Some(symbols[shorter + rank].into());
            }
            (rank, shorter) = (rank - usize::from(count), shorter + usize::from(count));
        }
        None
    }
}

struct Component {
    id: u8,
    /// Its blocks down and across in one interleaved unit.
    sampling: [usize; 2],
    /// For each block of a progressive picture, a bit for each coefficient that is not zero so far.
    nonzero: Vec<u64>,
    /// A bit for each coefficient that the scans so far have given in full.
    finished: u64,
}

/// A bit for each coefficient from `first` to `last`.
fn coefficients(first: u32, last: u32) -> u64 {
    u64::MAX.unbounded_shl(first) & u64::MAX >> (63 - last)
}

struct Scan {
    first: u32,
    last: u32,
    is_progressive: bool,
    /// It adds one more bit to coefficients that an earlier scan began.
    is_refining: bool,
    /// How many more blocks have no new coefficient.
    empty_blocks: u32,
}

impl Scan {
    fn pass_block(
        &mut self,
        bits: &mut CodedBits,
        [dc, ac]: [HuffmanTable; 2],
        nonzero: &mut u64,
    ) -> Option<()> {
        if self.first == 0 {
            let size = if self.is_refining {
                1
            } else {
                bits.symbol(dc)?
            };
            bits.take(size)?;
        }
        let mut at = self.first.max(1);
        while at <= self.last && self.empty_blocks == 0 {
            let symbol = bits.symbol(ac)?;
            let (mut zeros, size) = (symbol >> 4, symbol & 15);
            if size == 0 && zeros < 15 {
                self.empty_blocks = if self.is_progressive {
                    (1 << zeros) + bits.take(zeros)?
                } else {
                    1
                };
                break;
            }
            bits.take(size)?;
            // A refining scan has a bit for each earlier coefficient that the run of zeros passes.
            while at <= self.last {
                if self.is_refining && *nonzero >> at & 1 == 1 {
                    bits.take(1)?;
                } else if zeros == 0 {
                    break;
                } else {
                    zeros -= 1;
                }
                at += 1;
            }
            if size > 0 {
                *nonzero |= (at <= self.last).then(|| 1 << at)?;
            }
            at += 1;
        }
        if self.empty_blocks > 0 {
            self.empty_blocks -= 1;
            if self.is_refining {
                bits.take((*nonzero & coefficients(at, self.last)).count_ones())?;
            }
        }
        Some(())
    }
}

#[derive(Default)]
struct JpegFrame<'a> {
    header: JpegHeader,
    is_progressive: bool,
    components: Vec<Component>,
    /// Four for the first coefficient of a block, and four for the others.
    tables: [[HuffmanTable<'a>; 4]; 2],
    restart_interval: usize,
    has_spare_data: bool,
}

fn corrupt() -> Error {
    invalid!("the JPEG file is truncated or corrupt: its data does not fill the picture")
}

/// Moves past the next marker, and gives it.
fn next_marker(rest: &mut &[u8]) -> Option<u8> {
    let at = rest
        .windows(2)
        .position(|pair| pair[0] == 0xFF && !matches!(pair[1], 0 | 0xFF))?;
    rest.split_off(..at + 2)?.last().copied()
}

impl<'a> JpegFrame<'a> {
    fn read_header(&mut self, segment: &[u8]) -> Result<()> {
        let (header, components) = segment.split_at_checked(6).ok_or_else(corrupt)?;
        ensure!(
            header[0] == 8,
            "JPEG with {} bits a sample is not read; save it again as TIFF or PNG",
            header[0]
        );
        self.header.size = [1, 3].map(|at| bits_of(&header[at..at + 2], true) as usize);
        let component = |&[id, sampling, _]: &[u8; 3]| Component {
            id,
            sampling: [sampling & 15, sampling >> 4].map(|blocks| usize::from(blocks.clamp(1, 4))),
            nonzero: Vec::new(),
            finished: 0,
        };
        self.components = components
            .as_chunks()
            .0
            .iter()
            .take(4)
            .map(component)
            .collect();
        ensure!(
            !self.header.size.contains(&0),
            "the JPEG's header does not state its size"
        );
        Ok(())
    }

    fn read_tables(&mut self, mut segment: &'a [u8]) -> Option<()> {
        while let Some(&name) = segment.split_off_first() {
            let counts = segment.split_off(..16)?;
            let symbols = segment.split_off(
                ..counts
                    .iter()
                    .map(|&count| usize::from(count))
                    .sum::<usize>(),
            )?;
            self.tables[usize::from(name >> 4 & 1)][usize::from(name & 3)] = (counts, symbols);
        }
        Some(())
    }

    /// Follows one scan, and leaves `rest` at its end.
    fn pass_scan(&mut self, header: &[u8], rest: &mut &[u8]) -> Option<()> {
        let [_, members @ .., first, last, precision] = header else {
            return None;
        };
        let (first, last, precision) = if self.is_progressive {
            (*first, *last.min(&63), *precision)
        } else {
            (0, 63, 0)
        };
        let mut scan = Scan {
            first: first.into(),
            last: last.into(),
            is_progressive: self.is_progressive,
            is_refining: precision >> 4 > 0,
            empty_blocks: 0,
        };
        let member = |&[id, tables]: &[u8; 2]| {
            let place = self
                .components
                .iter()
                .position(|component| component.id == id)?;
            Some((
                place,
                [
                    self.tables[0][usize::from(tables >> 4 & 3)],
                    self.tables[1][usize::from(tables & 3)],
                ],
            ))
        };
        let members: Vec<_> = members
            .as_chunks()
            .0
            .iter()
            .map(member)
            .collect::<Option<_>>()?;
        for (place, _) in members.iter().filter(|_| precision & 15 == 0) {
            self.components[*place].finished |= coefficients(scan.first, scan.last);
        }
        // The frames of a video leave out their tables, and the decoder supplies the usual ones.
        if self.tables.iter().flatten().all(|table| table.0.is_empty()) {
            return rest
                .windows(2)
                .any(|pair| pair == [0xFF, END_OF_IMAGE])
                .then_some(());
        }

        // A scan of one component has its blocks one by one, and others have them in interleaved units.
        let is_alone = members.len() == 1;
        let leading = members.first()?.0;
        let units_along = |axis: usize| {
            let most = self
                .components
                .iter()
                .map(|component| component.sampling[axis])
                .fold(1, usize::max);
            let share = if is_alone {
                self.components[leading].sampling[axis]
            } else {
                1
            };
            (self.header.size[axis] * share).div_ceil(8 * most)
        };
        let units = units_along(0) * units_along(1);
        if scan.first > 0 {
            self.components[leading].nonzero.resize(units, 0);
        }
        let interval = if self.restart_interval == 0 {
            units
        } else {
            self.restart_interval
        };
        for start in (0..units).step_by(interval) {
            if start > 0 && next_marker(rest)? != 0xD0 + ((start / interval - 1) % 8) as u8 {
                return None;
            }
            let mut bits = CodedBits {
                rest,
                byte: 0,
                unread: 0,
            };
            scan.empty_blocks = 0;
            for unit in start..units.min(start + interval) {
                for &(place, tables) in &members {
                    let Component {
                        sampling, nonzero, ..
                    } = &mut self.components[place];
                    for _ in 0..if is_alone {
                        1
                    } else {
                        sampling[0] * sampling[1]
                    } {
                        scan.pass_block(
                            &mut bits,
                            tables,
                            nonzero.get_mut(unit).unwrap_or(&mut 0),
                        )?;
                    }
                }
            }
            // Some cameras pad a scan with zeros.
            while let Some(byte) = bits.next_byte() {
                self.has_spare_data |= !matches!(byte, 0 | 0xFF);
            }
            *rest = bits.rest;
        }
        Some(())
    }
}

pub fn check(
    mut rest: &[u8],
    check_size: impl Fn([usize; 2]) -> Result<()>,
    control: &Control,
) -> Result<JpegHeader> {
    let (mut frame, mut scans) = (JpegFrame::default(), 0);
    let ends_in_zeros = rest.ends_with(&[0, 0]);
    loop {
        let marker = match next_marker(&mut rest) {
            // A copy that stopped may have left zeros in the room that it took, and zeros are valid codes.
            None if ends_in_zeros => return Err(truncated("JPEG")),
            None | Some(END_OF_IMAGE) => break,
            Some(marker) => marker,
        };
        control.check()?;
        if matches!(marker, 0x01 | 0xD0..=0xD8) {
            continue;
        }
        let length = rest
            .get(..2)
            .map_or(2, |length| bits_of(length, true) as usize);
        let segment = &rest
            .split_off(..length.max(2))
            .ok_or_else(|| truncated("JPEG"))?[2..];
        match marker {
            0xC0..=PROGRESSIVE_FRAME => {
                frame.is_progressive = marker == PROGRESSIVE_FRAME;
                frame.read_header(segment)?;
                check_size(frame.header.size)?;
                limits::PICTURE_PIXELS.check(frame.header.size.iter().product())?;
            }
            HUFFMAN_TABLES => frame.read_tables(segment).ok_or_else(corrupt)?,
            0xC3..=0xCF | 0xF7 => bail!(
                "lossless, hierarchical and arithmetic JPEG are not read; save it again as TIFF or PNG"
            ),
            RESTART_INTERVAL => frame.restart_interval = bits_of(segment, true) as u16 as usize,
            JFIF if segment.starts_with(b"JFIF\0") && segment.len() >= 12 => {
                let [across, down] = [8, 10].map(|at| bits_of(&segment[at..at + 2], true) as f64);
                frame.header.aspect = Some(down / across);
            }
            START_OF_SCAN => {
                scans += 1;
                ensure!(
                    scans <= MOST_SCANS,
                    "the JPEG has more than {MOST_SCANS} scans"
                );
                frame.pass_scan(segment, &mut rest).ok_or_else(corrupt)?;
            }
            _ => {}
        }
    }
    ensure!(
        scans > 0
            && frame
                .components
                .iter()
                .all(|component| component.finished == u64::MAX),
        "{}",
        truncated("JPEG")
    );
    if frame.has_spare_data {
        control.warn("the JPEG has data left over after its last block, so it may be corrupt; look at the picture");
    }
    Ok(frame.header)
}
