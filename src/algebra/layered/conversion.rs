//! Between layers and the other forms of a polynomial.

use std::collections::BTreeMap;

use rug::Integer;

use super::layers::{SurdBivariate, SurdLayer, SurdPolynomial};
use crate::algebra::field::{FieldPolynomial, PI, PLACES, RootField, X, Y};
use crate::algebra::{Bivariate, Polynomial, Univariate, common_denominator};
use crate::control::Result;
use crate::number::Number;

/// Gathers terms c * pi^e * sqrt(d) * x^i * y^j into layers.
#[derive(Default)]
struct LayerBuilder(BTreeMap<(usize, Integer), Vec<Vec<Integer>>>);

impl LayerBuilder {
    fn add(&mut self, pi_power: usize, radicand: &Integer, [i, j]: [usize; 2], value: Integer) {
        let rows = self.0.entry((pi_power, radicand.clone())).or_default();
        rows.resize(rows.len().max(j + 1), Vec::new());
        let row = &mut rows[j];
        row.resize(row.len().max(i + 1), Integer::new());
        row[i] += value;
    }

    fn finish(self) -> SurdBivariate {
        let layers = self
            .0
            .into_iter()
            .map(|((pi_power, radicand), rows)| SurdLayer {
                pi_power,
                radicand,
                part: rows.into_iter().map(Univariate::new).collect(),
            });
        layers.collect()
    }
}

impl SurdBivariate {
    /// A positive multiple of the sum of c * x^i * y^j over the terms (i, j, c), with each c taken
    /// at its nominal value.
    pub fn from_terms<'a>(source: impl IntoIterator<Item = (usize, usize, &'a Number)>) -> Self {
        let mut terms = Vec::new();
        for (i, j, c) in source {
            let surd = c.nominal().to_surd().unwrap_or_default();
            terms.extend(surd.terms.into_iter().map(|term| ([i, j], term)));
        }
        let scale = common_denominator(terms.iter().map(|(_, term)| term.coefficient.denom()));
        let lowest = terms
            .iter()
            .fold(0, |low, (_, term)| term.pi_power.min(low));

        let mut builder = LayerBuilder::default();
        for (at, term) in terms {
            let (above, below) = term.coefficient.into_numer_denom();
            let whole = &scale / below * above;
            builder.add((term.pi_power - lowest) as usize, &term.radicand, at, whole);
        }
        builder.finish()
    }

    /// As `from_terms`, for a polynomial in x and y.
    pub fn from_polynomial(polynomial: &Polynomial) -> Self {
        Self::from_terms(polynomial.plane_terms())
    }

    pub fn to_polynomial(&self) -> Polynomial {
        let mut terms = Vec::new();
        for j in 0..=self.degree() {
            let row = self.coefficient(j).to_numbers();
            terms.extend(
                row.coefficients()
                    .iter()
                    .enumerate()
                    .map(|(i, c)| (i, j, c.clone())),
            );
        }
        Polynomial::from_plane_terms(terms)
    }

    /// The field that holds the coefficients of all the polynomials.
    pub(super) fn field_of(all: &[&Self]) -> Result<RootField> {
        let layers = all.iter().flat_map(|polynomial| polynomial.layers());
        RootField::new(layers.map(|layer| &layer.radicand))
    }

    /// A multiple, over a field that holds it, with x and y put in the given places.
    pub(super) fn over(&self, field: &RootField, places: [usize; 2]) -> FieldPolynomial {
        let locate = |layer: &SurdLayer<Bivariate>| {
            field.locate(&layer.radicand).expect("the field holds it")
        };
        let located: Vec<_> = self.layers().iter().map(locate).collect();
        let scale = common_denominator(located.iter().map(|(_, ratio)| ratio.denom()));

        let mut terms = BTreeMap::new();
        for (layer, (index, ratio)) in self.layers().iter().zip(&located) {
            let factor = Integer::from(&scale / ratio.denom()) * ratio.numer();
            for (i, j, c) in layer.part.terms() {
                let mut at = [0; PLACES];
                (at[PI], at[places[0]], at[places[1]]) = (layer.pi_power, i, j);
                let element = terms
                    .entry(at)
                    .or_insert_with(|| field.whole(Integer::new()));
                element[*index] += c * &factor;
            }
        }
        FieldPolynomial(terms)
    }

    pub(super) fn from_field(field: &RootField, polynomial: &FieldPolynomial) -> Self {
        let basis: Vec<_> = (0..field.dimension())
            .map(|index| field.simplified(index))
            .collect();
        let mut builder = LayerBuilder::default();
        for (at, element) in &polynomial.0 {
            for (c, (outside, radicand)) in element.iter().zip(&basis) {
                builder.add(at[PI], radicand, [at[X], at[Y]], (c * outside).into());
            }
        }
        builder.finish()
    }
}

impl SurdPolynomial {
    /// A positive multiple, with each coefficient taken at its nominal value.
    pub fn from_numbers(polynomial: &Univariate<Number>) -> Self {
        let terms = polynomial.coefficients().iter().enumerate();
        SurdBivariate::from_terms(terms.map(|(power, c)| (power, 0, c))).coefficient(0)
    }

    pub fn to_numbers(&self) -> Univariate<Number> {
        (0..=self.degree())
            .map(|power| self.coefficient(power).to_number())
            .collect()
    }

    /// As a polynomial in x and y that has no y.
    pub fn in_x(&self) -> SurdBivariate {
        self.map(|part| Bivariate::constant(part.clone()))
    }
}
