//! A kernel as the call that makes it, and that text read back.

use std::fmt;
use std::str::FromStr;

use super::Kernel;
use crate::algebra::Polynomial;
use crate::algebra::polynomial::text::{Decimals, Names, parse_number, parse_with};
use crate::control::{Control, Error, Result, invalid, limits};

impl fmt::Display for Kernel {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (Some(spline), None) = (self.in_numbers(), &self.0.name) else {
            return out.write_str(self.0.name.as_deref().unwrap_or_default());
        };
        let knots: Vec<String> = spline.knots.iter().map(ToString::to_string).collect();
        let pieces: Vec<String> = spline
            .pieces_in_x()
            .iter()
            .map(ToString::to_string)
            .collect();
        write!(
            out,
            "kernel([{}], [{}])",
            knots.join(", "),
            pieces.join(", ")
        )
    }
}

fn list(text: &str, symbols: Names) -> Result<Vec<Polynomial>> {
    let items = text.trim_matches([' ', ',', '[', ']']).split(',');
    items
        .map(|item| parse_with(item, Decimals::Exact, symbols, &Control::default()))
        .collect()
}

impl FromStr for Kernel {
    type Err = Error;

    /// Reads what [`Display`](fmt::Display) writes, such as `bspline(6)`.
    fn from_str(text: &str) -> Result<Self> {
        Self::parse_with(text, &[])
    }
}

impl Kernel {
    pub(crate) fn parse_with(text: &str, symbols: Names) -> Result<Self> {
        let unknown =
            || invalid!("`{text}` is not a kernel; write one like bspline(6) or gaussian(1.5)");
        let (name, argument) = text
            .trim()
            .strip_suffix(')')
            .and_then(|call| call.split_once('('))
            .ok_or_else(unknown)?;
        let degree = || argument.trim().parse().map_err(|_| unknown());
        match (name, argument.trim()) {
            ("bspline", _) => Self::bspline(degree()?),
            ("omoms", _) => Self::omoms(degree()?),
            ("diff", inner) => {
                limits::SPLINE_DEGREE.check(text.matches("diff").count())?;
                inner.parse::<Self>()?.derivative()
            }
            ("keys", "") => Ok(Self::keys()),
            ("gaussian", "\"auto\"") => Ok(Self::unknown_gaussian()),
            ("gaussian", sigma) => {
                Self::gaussian(&parse_number(sigma, Decimals::Float, &Control::default())?)
            }
            ("kernel", lists) => {
                let (knots, pieces) = lists.split_once(']').ok_or_else(unknown)?;
                let knots: Option<Vec<_>> = list(knots, symbols)?
                    .iter()
                    .map(Polynomial::to_constant)
                    .collect();
                Self::piecewise(&knots.ok_or_else(unknown)?, &list(pieces, symbols)?)
            }
            _ => Err(unknown()),
        }
    }
}
