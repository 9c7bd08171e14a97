//! The reader of SVG path data (version 1.1, section 8.3). Its decimals are read exactly, which a reader
//! that gives doubles could not do.

use super::Segment;
use super::ellipse::EllipticalArc;
use crate::algebra::polynomial::grammar::decimal;
use crate::control::{Control, Error, Result, invalid, limits};
use crate::number::{Number, Ring, parse_decimal};
use crate::shape::{Point, check_numbers, is_same_point};

/// Each subpath, closed by a line if it is open. Segments of no length are left out.
pub fn contours(data: &str, control: &Control) -> Result<Vec<Vec<Segment>>> {
    let mut reader = PathReader { data, rest: data };
    let mut pen = Pen::default();
    let mut command = None;
    while reader.skip_separator() {
        control.check()?;
        let letter = reader.command(command)?;
        pen.draw(letter, &mut reader, control)?;
        // More numbers repeat a command, but after a move they draw lines.
        command = Some(match letter {
            'M' => 'L',
            'm' => 'l',
            other => other,
        });
    }
    pen.close()?;
    Ok(pen.contours)
}

struct PathReader<'a> {
    data: &'a str,
    rest: &'a str,
}

impl PathReader<'_> {
    /// Whether anything is left.
    fn skip_separator(&mut self) -> bool {
        let rest = self.rest.trim_start();
        self.rest = rest.strip_prefix(',').unwrap_or(rest).trim_start();
        !self.rest.is_empty()
    }

    fn expected(&self, what: &str) -> Error {
        let place = self.data[..self.data.len() - self.rest.len()]
            .chars()
            .count()
            + 1;
        match self.rest.chars().next() {
            Some(found) => {
                invalid!("at character {place} of the path: expected {what}, found {found:?}")
            }
            None => invalid!("the path ends where {what} is expected"),
        }
    }

    fn command(&mut self, repeated: Option<char>) -> Result<char> {
        let next = self.rest.chars().next().unwrap_or_default();
        let is_command = "MLHVCSQTAZ".contains(next.to_ascii_uppercase());
        match repeated {
            None if !matches!(next, 'M' | 'm') => Err(self.expected("M")),
            _ if is_command => {
                self.rest = &self.rest[1..];
                Ok(next)
            }
            Some(last) if !next.is_alphabetic() && !matches!(last, 'Z' | 'z') => Ok(last),
            _ => Err(self.expected("one of M, L, H, V, C, S, Q, T, A and Z")),
        }
    }

    fn number(&mut self) -> Result<Number> {
        self.skip_separator();
        let sign = if self.rest.starts_with('-') { -1 } else { 1 };
        let unsigned = self.rest.strip_prefix(['-', '+']).unwrap_or(self.rest);
        let (rest, digits) = decimal::<()>(unsigned).map_err(|_| self.expected("a number"))?;
        let number = Number::from_gmp(&parse_decimal(digits)?.0).times_int(sign);
        check_numbers([&number])?;
        self.rest = rest;
        Ok(number)
    }

    /// One digit, which needs no separator after it.
    fn flag(&mut self) -> Result<bool> {
        self.skip_separator();
        let is_set = self.rest.starts_with('1');
        let rest = self.rest.strip_prefix(['0', '1']);
        self.rest = rest.ok_or_else(|| self.expected("a flag, 0 or 1"))?;
        Ok(is_set)
    }

    fn point(&mut self, origin: &Point) -> Result<Point> {
        Ok([
            self.number()?.plus(&origin[0]),
            self.number()?.plus(&origin[1]),
        ])
    }
}

struct Pen {
    contours: Vec<Vec<Segment>>,
    open: Vec<Segment>,
    start: Point,
    at: Point,
    /// The control points of the last command, which S and T mirror.
    controls: Vec<Point>,
    segment_count: usize,
}

impl Default for Pen {
    fn default() -> Self {
        Self {
            contours: Vec::new(),
            open: Vec::new(),
            start: [0.into(), 0.into()],
            at: [0.into(), 0.into()],
            controls: Vec::new(),
            segment_count: 0,
        }
    }
}

impl Pen {
    fn draw(&mut self, letter: char, reader: &mut PathReader, control: &Control) -> Result<()> {
        let origin = match letter.is_ascii_lowercase() {
            true => self.at.clone(),
            false => [0.into(), 0.into()],
        };
        let (at, previous) = (self.at.clone(), std::mem::take(&mut self.controls));
        let mirrored = |count: usize| match previous.last().filter(|_| previous.len() == count) {
            Some(last) => [0, 1].map(|axis| at[axis].times_int(2).minus(&last[axis])),
            None => at.clone(),
        };
        let controls = match letter.to_ascii_uppercase() {
            'Z' => return self.close(),
            'M' => {
                self.close()?;
                self.start = reader.point(&origin)?;
                self.at = self.start.clone();
                return Ok(());
            }
            'H' => {
                return self.curve_to(
                    Vec::new(),
                    [reader.number()?.plus(&origin[0]), at[1].clone()],
                );
            }
            'V' => {
                return self.curve_to(
                    Vec::new(),
                    [at[0].clone(), reader.number()?.plus(&origin[1])],
                );
            }
            'A' => return self.arc(reader, &origin, control),
            'C' => vec![reader.point(&origin)?, reader.point(&origin)?],
            'S' => vec![mirrored(2), reader.point(&origin)?],
            'Q' => vec![reader.point(&origin)?],
            'T' => vec![mirrored(1)],
            _ => Vec::new(),
        };
        self.curve_to(controls, reader.point(&origin)?)
    }

    fn curve_to(&mut self, controls: Vec<Point>, to: Point) -> Result<()> {
        self.controls = controls.clone();
        if is_same_point(&to, &self.at)
            && controls.iter().all(|control| is_same_point(control, &to))
        {
            return Ok(());
        }
        self.add(Segment::polynomial(self.at.clone(), controls, to))
    }

    fn arc(&mut self, reader: &mut PathReader, origin: &Point, control: &Control) -> Result<()> {
        let arc = EllipticalArc {
            radii: [reader.number()?, reader.number()?],
            degrees: reader.number()?,
            is_large: reader.flag()?,
            is_counter_clockwise: reader.flag()?,
        };
        let to = reader.point(origin)?;
        if is_same_point(&to, &self.at) {
            return Ok(());
        }
        self.add(arc.between(self.at.clone(), to, control)?)
    }

    fn add(&mut self, segment: Segment) -> Result<()> {
        self.segment_count += 1;
        limits::VERTICES.check(self.segment_count)?;
        self.at = segment.ends[1].clone();
        self.open.push(segment);
        Ok(())
    }

    fn close(&mut self) -> Result<()> {
        self.curve_to(Vec::new(), self.start.clone())?;
        if !self.open.is_empty() {
            self.contours.push(std::mem::take(&mut self.open));
        }
        Ok(())
    }
}
