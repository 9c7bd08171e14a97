//! The field that some square roots generate, and its images modulo primes.

use rug::{Integer, Rational};

use crate::control::{Control, Result, limits};
use crate::number::Ring;

/// Whole coordinates on the basis of a [`RootField`].
pub type Element = Vec<Integer>;

/// Basis element i is the square root of the product of the generators that the bits of i choose.
/// No such product but the empty one is a square, so the basis is independent.
pub struct RootField {
    products: Vec<Integer>,
}

impl RootField {
    /// Fails if the radicands need more generators than the limit.
    pub fn new<'a>(radicands: impl IntoIterator<Item = &'a Integer>) -> Result<Self> {
        let mut field = Self {
            products: vec![1.into()],
        };
        for radicand in radicands {
            if field.locate(radicand).is_none() {
                limits::SHAPE_ROOTS.check(field.generators().count() + 1)?;
                let more: Vec<_> = field.products.iter().map(|p| p.times(radicand)).collect();
                field.products.extend(more);
            }
        }
        Ok(field)
    }

    pub fn dimension(&self) -> usize {
        self.products.len()
    }

    /// The index of each generator in the basis.
    fn generators(&self) -> impl Iterator<Item = usize> + use<> {
        (0..self.dimension().ilog2()).map(|bit| 1 << bit)
    }

    /// The basis element of which sqrt(radicand) is a rational multiple, and that multiple.
    pub fn locate(&self, radicand: &Integer) -> Option<(usize, Rational)> {
        self.products
            .iter()
            .enumerate()
            .find_map(|(index, product)| {
                let square = product.times(radicand);
                (square.is_perfect_square()).then(|| (index, (square.sqrt(), product).into()))
            })
    }

    /// The a and d for which a basis element is a * sqrt(d), with shared factors taken outside.
    pub fn simplified(&self, index: usize) -> (Integer, Integer) {
        let (mut outside, mut inside) = (Integer::from(1), Integer::from(1));
        for generator in self.generators().filter(|bit| index & bit != 0) {
            let shared = inside.clone().gcd(&self.products[generator]);
            inside = inside * &self.products[generator] / shared.times(&shared);
            outside *= shared;
        }
        (outside, inside)
    }

    /// Times this, an algebraic integer has whole coordinates: its product with a basis element
    /// has a whole trace.
    pub fn denominator(&self) -> Integer {
        self.products[self.dimension() - 1].clone() * self.dimension()
    }

    pub fn whole(&self, value: Integer) -> Element {
        let mut element = vec![Integer::new(); self.dimension()];
        element[0] = value;
        element
    }

    /// A bound on the sum of the sizes of the elements' terms. The true sum is submultiplicative,
    /// and bounds every conjugate.
    pub fn norm_bits<'a>(&self, elements: impl IntoIterator<Item = &'a Element>) -> u32 {
        let root_above = |product: &Integer| (product.clone() - 1u32).sqrt() + 1u32;
        let weights: Vec<Integer> = self.products.iter().map(root_above).collect();
        let mut sum = Integer::new();
        for (coordinate, weight) in elements.into_iter().flat_map(|e| e.iter().zip(&weights)) {
            sum += &*coordinate.as_abs() * weight;
        }
        sum.significant_bits()
    }

    pub fn product(&self, a: &Element, b: &Element) -> Element {
        let mut product = self.whole(Integer::new());
        for (i, left) in a.iter().enumerate().filter(|(_, c)| !c.is_zero()) {
            for (j, right) in b.iter().enumerate().filter(|(_, c)| !c.is_zero()) {
                product[i ^ j] += left.times(right) * &self.products[i & j];
            }
        }
        product
    }

    pub fn power(&self, base: &Element, exponent: usize) -> Element {
        (0..exponent).fold(self.whole(1.into()), |power, _| self.product(&power, base))
    }

    /// The inverse of a non-zero element. Each conjugate clears one generator.
    pub fn inverse(&self, element: &Element) -> Reciprocal {
        let (mut above, mut below) = (self.whole(1.into()), element.clone());
        for generator in self.generators() {
            let flip = |(index, c): (usize, &Integer)| {
                c.times_int(if index & generator == 0 { 1 } else { -1 })
            };
            let conjugate: Element = below.iter().enumerate().map(flip).collect();
            if conjugate != below {
                above = self.product(&above, &conjugate);
                below = self.product(&below, &conjugate);
            }
        }
        let below = below.swap_remove(0);
        Reciprocal { above, below }
    }

    /// The quotient, if its coordinates are whole.
    pub fn quotient(&self, element: &Element, divisor: &Reciprocal) -> Option<Element> {
        let divide = |coordinate: Integer| {
            let (quotient, remainder) = coordinate.div_rem(divisor.below.clone());
            remainder.is_zero().then_some(quotient)
        };
        let scaled = self.product(element, &divisor.above);
        scaled.into_iter().map(divide).collect()
    }

    /// The embeddings modulo the next prime at which every generator is a non-zero square.
    pub fn embeddings_after(&self, start: &Integer, control: &Control) -> Result<Embeddings> {
        let mut prime = start.clone();
        loop {
            control.check()?;
            prime.next_prime_mut();
            let is_square = |generator: usize| self.products[generator].jacobi(&prime) == 1;
            if prime.mod_u(4) == 3 && self.generators().all(is_square) {
                break;
            }
        }

        // Modulo such a prime, this power of a square is the root that is itself a square. The
        // choice therefore respects products.
        let exponent = (prime.clone() + 1u32) >> 2u32;
        let root = |product: &Integer| {
            let power = product.clone().pow_mod(&exponent, &prime);
            power.expect("the exponent is positive")
        };
        let roots = self.products.iter().map(root).collect();
        Ok(Embeddings::new(prime, roots))
    }

    /// The same embeddings modulo a divisor of the modulus's square, by a step of Newton's method.
    pub fn lifted(&self, embeddings: &Embeddings, modulus: &Integer) -> Embeddings {
        let improved = |(root, product): (&Integer, &Integer)| {
            let step = inverse_modulo(root.times_int(2), modulus);
            ((root.times(root) + product) * step).modulo(modulus)
        };
        let roots = embeddings.roots.iter().zip(&self.products).map(improved);
        Embeddings::new(modulus.clone(), roots.collect())
    }
}

/// The fraction `above / below`.
pub struct Reciprocal {
    pub above: Element,
    below: Integer,
}

/// For a value that is prime to the modulus.
pub fn inverse_modulo(value: Integer, modulus: &Integer) -> Integer {
    value.invert(modulus).expect("the value is a unit")
}

/// The residue of least magnitude.
pub fn balanced(value: Integer, modulus: &Integer) -> Integer {
    value.div_rem_round(modulus.clone()).1
}

/// All the ways to map a field's whole elements to residues: one for each choice of the
/// generators' signs.
#[derive(Clone)]
pub struct Embeddings {
    pub modulus: Integer,
    /// The first embedding's image of each basis element.
    roots: Vec<Integer>,
    /// 1 / (dimension * root)
    inverses: Vec<Integer>,
}

impl Embeddings {
    fn new(modulus: Integer, roots: Vec<Integer>) -> Self {
        let inverse = |root: &Integer| inverse_modulo(root.clone() * roots.len(), &modulus);
        Self {
            inverses: roots.iter().map(inverse).collect(),
            modulus,
            roots,
        }
    }

    pub fn images(&self, element: &Element) -> Vec<Integer> {
        let term = |(c, root): (&Integer, &Integer)| Integer::from(c % &self.modulus) * root;
        let sums = hadamard(element.iter().zip(&self.roots).map(term).collect());
        let reduced = sums.into_iter().map(|sum| sum.modulo(&self.modulus));
        reduced.collect()
    }

    /// The element with these images and the smallest coordinates.
    pub fn element(&self, images: Vec<Integer>) -> Element {
        let sums = hadamard(images).into_iter().zip(&self.inverses);
        sums.map(|(sum, inverse)| balanced(sum * inverse, &self.modulus))
            .collect()
    }
}

/// The sums of the values under every choice of signs for the generators. Done twice, it
/// multiplies by their number.
fn hadamard(mut values: Vec<Integer>) -> Vec<Integer> {
    for bit in (0..values.len().ilog2()).map(|bit| 1 << bit) {
        for low in (0..values.len()).filter(|index| index & bit == 0) {
            let difference = values[low].minus(&values[low | bit]);
            let high = std::mem::replace(&mut values[low | bit], difference);
            values[low] += high;
        }
    }
    values
}
