//! Serde for types that have none of their own. A field with `serde(with = ...)` of this module is stored as its
//! stand-in, which loses nothing.

use std::sync::Arc;

use nalgebra::DMatrix;
use num_rational::BigRational;
use rug::integer::Order;
use rug::{Float, Integer, Rational};
use serde::de::{DeserializeOwned, Error as _};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::formula::Symbol;
use super::{Number, big};
use crate::control::Error;

pub trait StandIn: Sized {
    type Form: Serialize + DeserializeOwned;

    fn to_form(&self) -> Self::Form;

    /// `None` if `to_form` cannot have given this.
    fn from_form(form: Self::Form) -> Option<Self>;
}

pub fn serialize<T: StandIn, S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error> {
    value.to_form().serialize(serializer)
}

pub fn deserialize<'a, T: StandIn, D: Deserializer<'a>>(deserializer: D) -> Result<T, D::Error> {
    T::from_form(T::Form::deserialize(deserializer)?).ok_or_else(|| D::Error::custom("damaged"))
}

impl StandIn for Integer {
    /// Whether it is negative, and its bytes.
    type Form = (bool, Vec<u8>);

    fn to_form(&self) -> Self::Form {
        (self.is_negative(), self.to_digits(Order::Lsf))
    }

    fn from_form((is_negative, bytes): Self::Form) -> Option<Self> {
        let magnitude = Self::from_digits(&bytes, Order::Lsf);
        Some(if is_negative { -magnitude } else { magnitude })
    }
}

impl StandIn for Rational {
    type Form = [<Integer as StandIn>::Form; 2];

    fn to_form(&self) -> Self::Form {
        [self.numer().to_form(), self.denom().to_form()]
    }

    fn from_form([above, below]: Self::Form) -> Option<Self> {
        let below = Integer::from_form(below).filter(Integer::is_positive)?;
        Some((Integer::from_form(above)?, below).into())
    }
}

impl StandIn for Arc<BigRational> {
    type Form = <Rational as StandIn>::Form;

    fn to_form(&self) -> Self::Form {
        big::to_gmp(self).to_form()
    }

    fn from_form(form: Self::Form) -> Option<Self> {
        Some(big::from_gmp(&Rational::from_form(form)?).into())
    }
}

impl StandIn for Float {
    /// Its precision, and all its digits in base 16.
    type Form = (u32, String);

    fn to_form(&self) -> Self::Form {
        (self.prec(), self.to_string_radix(16, None))
    }

    fn from_form((bits, digits): Self::Form) -> Option<Self> {
        Some(Self::with_val(bits, Self::parse_radix(digits, 16).ok()?))
    }
}

impl StandIn for DMatrix<f64> {
    /// Its rows and columns, and its entries.
    type Form = (usize, usize, Vec<f64>);

    fn to_form(&self) -> Self::Form {
        (self.nrows(), self.ncols(), self.as_slice().to_vec())
    }

    fn from_form((rows, columns, entries): Self::Form) -> Option<Self> {
        (entries.len() == rows * columns).then(|| Self::from_vec(rows, columns, entries))
    }
}

/// An error that is kept is only ever shown.
impl StandIn for Option<Error> {
    type Form = Option<String>;

    fn to_form(&self) -> Self::Form {
        self.as_ref().map(Error::to_string)
    }

    fn from_form(message: Self::Form) -> Option<Self> {
        Some(message.map(Error::Invalid))
    }
}

impl Serialize for Symbol {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (self.name(), self.near()).serialize(serializer)
    }
}

impl<'a> Deserialize<'a> for Symbol {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        let (name, near) = <(String, Number)>::deserialize(deserializer)?;
        Ok(Self::restored(&name, &near))
    }
}
