//! Irreducible factors over a field of square roots, by Zassenhaus's method in every embedding.
//!
//! Modulo a prime at which the generators are squares, a polynomial has one image for each choice
//! of their signs. The images are factored into *atoms*, which are lifted to a power of the prime.
//! A true factor g of f is a choice of atoms in every image, of the same total degree.
//!
//! To find that choice, note that f g' / g is a sum over the atoms of g, and that its trace is a
//! small whole number. So each atom gets a *mark*, its share of that trace as a fraction of the
//! modulus, and the marks of a true factor sum to nearly zero. Such sums are found by meeting in
//! the middle.

use rand::Rng;
use rug::Integer;
use rug::ops::Pow;

use super::radicals::{Element, Embeddings, RootField};
use super::residues::{LiftedFactor, Modulo, images, preimage};
use super::sparse::{FieldPolynomial, PLACES, Packing, X};
use crate::algebra::IntegerPolynomial;
use crate::control::{Control, Result, limits};
use crate::number::{Ring, seeded};

/// Small primes factor quickly, and above this few of them divide a discriminant.
const PRIMES_FROM: u32 = 500;

/// The degrees of this many images' atoms show most irreducible polynomials to be so.
const IMAGES_TRIED: usize = 12;

/// The fewest primes compared, since one with fewer atoms saves exponentially many trials.
const PRIMES_TRIED: usize = 4;

/// After this many bad primes, the packing is suspected of having made a repeated factor.
const BAD_PRIMES_PER_PACKING: usize = 8;

/// A mark is a fraction of 2^64. A true factor's sum is off by less than 1 for each atom, and
/// there are at most 18 of those in each of 32 images, or 60 in one.
const MARK_TOLERANCE: u64 = 1024;

/// The bits of the modulus beyond the size of f g' / g: 64 for a mark, 32 for the two random
/// weights in it, and the rest for the number of terms summed.
const MARK_BITS: u32 = 128;

struct Atom {
    polynomial: IntegerPolynomial,
    mark: u64,
}

/// Some atoms of one image.
#[derive(Clone, Copy, Default)]
struct Selection {
    members: u64,
    degree: usize,
    mark: u64,
}

/// A packed polynomial, and the atoms of each of its images modulo one prime.
struct Splitting {
    packing: Packing,
    packed: Vec<Element>,
    embeddings: Embeddings,
    atoms: Vec<Vec<IntegerPolynomial>>,
    /// Bit d is set unless some image shows that no factor has degree d.
    possible_degrees: u64,
}

impl RootField {
    /// The distinct irreducible factors of a non-zero polynomial that have more than pi, with multiplicities.
    pub fn factors(
        &self,
        polynomial: &FieldPolynomial,
        control: &Control,
    ) -> Result<Vec<(FieldPolynomial, usize)>> {
        let mut factors = Vec::new();
        // Each indeterminate in turn takes the factors that have it, and leaves its content to the next.
        let (mut parts, mut rest) = (Vec::new(), polynomial.clone());
        for main in (X..PLACES).rev() {
            if rest.degrees()[main] > 0 {
                let content = self.gcd_of_all(rest.coefficients(main), control)?;
                parts.push((
                    self.normalized(&self.without(&rest, &content, control)?),
                    main,
                ));
                rest = content;
            }
        }
        for (part, main) in parts.into_iter().rev() {
            let distinct = self.square_free(&part, main, control)?;
            let mut repeated = self.without(&part, &distinct, control)?;

            for factor in self.split(distinct, main, control)? {
                let mut count = 1;
                while let Some(quotient) = self.divide(&repeated, &factor, control)? {
                    (repeated, count) = (quotient, count + 1);
                }
                factors.push((factor, count));
            }
        }
        Ok(factors)
    }

    /// For a primitive, square-free polynomial. Factors are sought in order of degree, so that
    /// each is irreducible.
    fn split(
        &self,
        mut rest: FieldPolynomial,
        main: usize,
        control: &Control,
    ) -> Result<Vec<FieldPolynomial>> {
        let Some(splitting) = self.splitting(&rest, main, control)? else {
            return Ok(vec![rest]);
        };
        let (embeddings, mut atoms) = self.lift(&splitting, control)?;
        let leading = &splitting.packed[splitting.packed.len() - 1];
        let scales = embeddings.images(&self.product(leading, &self.whole(self.denominator())));

        let (mut factors, mut degree) = (Vec::new(), 1);
        'degrees: while 2 * degree <= rest.degrees()[main] {
            let choices = match splitting.possible_degrees >> degree & 1 {
                0 => Vec::new(),
                _ => balanced_choices(&atoms, degree, control)?,
            };
            for choice in choices {
                let products = products_of(&atoms, &choice, &scales, Modulo(&embeddings.modulus));
                let packed = preimage(&products, &embeddings);
                let Some(multiple) = splitting.packing.unpack_around(packed, main) else {
                    continue;
                };
                let factor = self.primitive(&multiple, main, control)?;
                let Some(quotient) = self.divide(&rest, &factor, control)? else {
                    continue;
                };

                rest = quotient;
                factors.push(factor);
                for (image_atoms, members) in atoms.iter_mut().zip(choice) {
                    let mut bits = (0..).map(|index| members >> index & 1);
                    image_atoms.retain(|_| bits.next() == Some(0));
                }
                continue 'degrees;
            }
            degree += 1;
        }

        factors.push(rest);
        Ok(factors)
    }

    /// The splitting with the fewest atoms among a few; `None` if their degrees allow no factor.
    fn splitting(
        &self,
        polynomial: &FieldPolynomial,
        main: usize,
        control: &Control,
    ) -> Result<Option<Splitting>> {
        let degree = polynomial.degrees()[main];
        let mut possible_degrees = (1u64 << degree) - 2;
        let mut prime = Integer::from(PRIMES_FROM);
        let mut best: Option<Splitting> = None;
        let (mut good_images, mut bad_primes) = (0, 0);
        let enough = IMAGES_TRIED.max(PRIMES_TRIED * self.dimension());

        while possible_degrees != 0 && good_images < enough {
            let slack = bad_primes / BAD_PRIMES_PER_PACKING;
            let mut degrees = polynomial.degrees().map(|degree| degree + slack);
            degrees[main] = 0;
            let bits = self.factor_bits(polynomial) + 2 + slack as u32;
            let packing = Packing::new(self, bits, degrees)?;
            let packed = packing.pack_around(self, polynomial, main);

            let embeddings = self.embeddings_after(&prime, control)?;
            prime.clone_from(&embeddings.modulus);
            let (modulo, images) = (Modulo(&prime), images(&packed, &embeddings));
            let is_good = |image: &IntegerPolynomial| {
                image.degree() == degree && modulo.gcd(image, &image.derivative()).degree() == 0
            };
            if !images.iter().all(is_good) {
                bad_primes += 1;
                continue;
            }

            let atoms: Vec<_> = images.iter().map(|image| modulo.factors(image)).collect();
            for image_atoms in &atoms {
                possible_degrees &= image_atoms
                    .iter()
                    .fold(1, |sums, atom| sums | sums << atom.degree());
            }
            good_images += atoms.len();
            let count = |atoms: &[Vec<IntegerPolynomial>]| atoms.iter().flatten().count();
            if best
                .as_ref()
                .is_none_or(|best| count(&atoms) < count(&best.atoms))
            {
                best = Some(Splitting {
                    packing,
                    packed,
                    embeddings,
                    atoms,
                    possible_degrees,
                });
            }
        }

        let best = best.filter(|_| possible_degrees != 0);
        Ok(best.map(|best| Splitting {
            possible_degrees,
            ..best
        }))
    }

    /// The embeddings and atoms modulo a power of the prime that can hold any factor.
    fn lift(
        &self,
        splitting: &Splitting,
        control: &Control,
    ) -> Result<(Embeddings, Vec<Vec<Atom>>)> {
        let Splitting { packed, atoms, .. } = splitting;
        let prime = &splitting.embeddings.modulus;
        let size = self.norm_bits(packed) + packed.len() as u32;
        let bits = size + self.denominator().significant_bits() + MARK_BITS;
        let highest = bits.div_ceil(prime.significant_bits() - 1);

        let mut embeddings = splitting.embeddings.clone();
        let start = |(image_atoms, image): (&Vec<IntegerPolynomial>, IntegerPolynomial)| {
            let lifted =
                |atom: &IntegerPolynomial| LiftedFactor::new(atom.clone(), &image, Modulo(prime));
            image_atoms.iter().map(lifted).collect()
        };
        let mut lifted: Vec<Vec<LiftedFactor>> = atoms
            .iter()
            .zip(images(packed, &embeddings))
            .map(start)
            .collect();

        for halvings in (0..highest.next_power_of_two().ilog2()).rev() {
            let modulus = prime.clone().pow(highest.div_ceil(1 << halvings));
            embeddings = self.lifted(&embeddings, &modulus);
            for (image_atoms, image) in lifted.iter_mut().zip(images(packed, &embeddings)) {
                for atom in image_atoms {
                    control.check()?;
                    atom.lift(&image, Modulo(&modulus));
                }
            }
        }

        let atoms = marked(lifted, packed.len(), &embeddings);
        Ok((embeddings, atoms))
    }
}

/// Random weights on the powers and on the field's basis let one mark test every coordinate.
fn marked(
    lifted: Vec<Vec<LiftedFactor>>,
    length: usize,
    embeddings: &Embeddings,
) -> Vec<Vec<Atom>> {
    let mut random = seeded(0, 0);
    let mut weights = |count: usize| -> Vec<Integer> {
        (0..count)
            .map(|_| (random.next_u32() >> 16).into())
            .collect()
    };
    let (by_power, by_image) = (weights(length), embeddings.images(&weights(lifted.len())));

    let atom = |lifted: LiftedFactor, weight: &Integer| {
        let share = lifted.cofactor.times(&lifted.factor.derivative());
        let sum: Integer = share
            .coefficients()
            .iter()
            .zip(&by_power)
            .map(|(c, w)| c * w)
            .sum();
        let residue = (sum * weight).modulo(&embeddings.modulus);
        Atom {
            polynomial: lifted.factor,
            mark: ((residue << 64u32) / &embeddings.modulus).to_u64_wrapping(),
        }
    };
    let images = lifted.into_iter().zip(&by_image);
    images
        .map(|(image_atoms, weight)| {
            image_atoms
                .into_iter()
                .map(|lifted| atom(lifted, weight))
                .collect()
        })
        .collect()
}

/// For each image, its scale times its chosen atoms.
fn products_of(
    atoms: &[Vec<Atom>],
    choice: &[u64],
    scales: &[Integer],
    modulo: Modulo,
) -> Vec<IntegerPolynomial> {
    let product = |image: usize| {
        let chosen = atoms[image].iter().enumerate();
        chosen
            .filter(|(index, _)| choice[image] >> index & 1 == 1)
            .fold(
                IntegerPolynomial::constant(scales[image].clone()),
                |product, (_, atom)| modulo.reduced(&product.times(&atom.polynomial)),
            )
    };
    (0..atoms.len()).map(product).collect()
}

fn selections(atoms: &[Atom], degree: usize) -> Result<Vec<Selection>> {
    let mut all = vec![Selection::default()];
    for (index, atom) in atoms.iter().enumerate() {
        let extended = all.iter().map(|known| Selection {
            members: known.members | 1 << index,
            degree: known.degree + atom.polynomial.degree(),
            mark: known.mark.wrapping_add(atom.mark),
        });
        let extended: Vec<_> = extended.filter(|next| next.degree <= degree).collect();
        all.extend(extended);
        limits::FACTOR_TRIALS.check(all.len())?;
    }
    all.retain(|selection| selection.degree == degree);
    Ok(all)
}

/// The sum of the marks for every way to take one selection from each list. The first list is the
/// lowest digit of a way's position.
fn sums_of_marks(lists: &[Vec<Selection>]) -> Result<Vec<u64>> {
    limits::FACTOR_TRIALS.check_estimate(lists.iter().map(|list| list.len() as f64).product())?;
    Ok(lists.iter().fold(vec![0u64], |sums, list| {
        let with = |next: &Selection| {
            let mark = next.mark;
            sums.iter().map(move |sum| sum.wrapping_add(mark))
        };
        list.iter().flat_map(with).collect()
    }))
}

/// Every choice of atoms, of this degree in each image, whose marks sum to nearly zero.
fn balanced_choices(
    atoms: &[Vec<Atom>],
    degree: usize,
    control: &Control,
) -> Result<Vec<Vec<u64>>> {
    let lists: Vec<_> = atoms
        .iter()
        .map(|image_atoms| selections(image_atoms, degree))
        .collect::<Result<_>>()?;
    let (low, high) = lists.split_at(lists.len() / 2);
    let mut sorted: Vec<(u64, usize)> = sums_of_marks(low)?.into_iter().zip(0..).collect();
    sorted.sort_unstable();

    let mut choices = Vec::new();
    for (high_position, sum) in sums_of_marks(high)?.into_iter().enumerate() {
        control.check()?;
        let least = sum.wrapping_add(MARK_TOLERANCE).wrapping_neg();
        let (before, after) = sorted.split_at(sorted.partition_point(|(mark, _)| *mark < least));
        let is_near = |(mark, _): &&(u64, usize)| mark.wrapping_sub(least) <= 2 * MARK_TOLERANCE;

        for (_, low_position) in after.iter().chain(before).take_while(is_near) {
            let mut position = high_position * sorted.len() + low_position;
            let digit = |list: &Vec<Selection>| {
                let members = list[position % list.len()].members;
                position /= list.len();
                members
            };
            choices.push(lists.iter().map(digit).collect());
        }
    }
    Ok(choices)
}
