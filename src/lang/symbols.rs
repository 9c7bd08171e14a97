//! Where values may hold symbols. A built-in takes them only if it is listed here, so that none can work on a
//! symbol's `near` value by mistake.

use super::builtins::{Argument, Builtin};
use super::fault::{Fault, Outcome};
use super::value::{Origin, Value};
use crate::algebra::{Matrix, Polynomial, Variable};
use crate::control::{Control, Error, Result, bail, ensure, invalid, limits};
use crate::data::{Data, Table};
use crate::number::Number;
use crate::number::formula::Symbol;

/// Built-ins that only hold or show their arguments.
const CONTAINERS: &str =
    "print assert help text latex len concat record table size kind is_exact substitute save";

/// Built-ins that work over any field, and so on formulas.
const ALGEBRAIC: &str = "sum mean factor integrate moments matrix transpose dot det inverse solve rank nullspace \
    annihilation verify least_rows degree diff coeffs polynomial divides proportional shift shift_matrix \
    disk ellipse polygon bezier curve union difference intersection clip boundary area centroid translate rotate scale \
    bspline kernel convolve keys reproduction_degree reproduce";

/// Parameters that need numbers, even in a built-in that takes symbols.
const NUMERIC_PARAMETERS: [&str; 5] = ["angle", "degrees", "weight", "shape", "digits"];

impl Value {
    fn gather_numbers(&self, all: &mut Vec<Number>) {
        match self {
            Self::List(list) => list
                .items()
                .iter()
                .for_each(|item| item.gather_numbers(all)),
            Self::Record(record) => record
                .fields
                .iter()
                .for_each(|(_, field)| field.gather_numbers(all)),
            Self::Number(number) => all.push(number.clone()),
            Self::Samples(_) | Self::Function(..) | Self::Builtin(_) | Self::Foreign(_) => {}
            other => other.to_data().gather_numbers(all),
        }
    }

    /// Empty unless some symbol has been made.
    fn numbers_if_symbols_exist<'a>(values: impl IntoIterator<Item = &'a Self>) -> Vec<Number> {
        let mut all = Vec::new();
        if Symbol::any_exists() {
            values
                .into_iter()
                .for_each(|value| value.gather_numbers(&mut all));
        }
        all
    }

    /// Fails if they have symbols that clash, or that would meet inexact numbers.
    pub fn check_compatible<'a>(values: impl IntoIterator<Item = &'a Self>) -> Result<()> {
        // Every operator calls this, so it must cost nothing when there are no symbols.
        if !Symbol::any_exists() {
            return Ok(());
        }
        Number::check_compatible(&Self::numbers_if_symbols_exist(values))
    }

    /// The condition under which a formula from a shape holds.
    pub fn condition(&self) -> Option<String> {
        let numbers = Self::numbers_if_symbols_exist([self]);
        let conditional = numbers.iter().filter(|number| {
            number
                .as_formula()
                .is_some_and(|formula| formula.is_conditional)
        });
        let symbols =
            Some(Number::symbols_of(conditional)).filter(|symbols| !symbols.is_empty())?;
        Some(format!(
            "holds while the shape keeps the arrangement that it has near {}",
            Symbol::near_values(&symbols)
        ))
    }

    /// With symbols and indeterminates replaced, by name.
    pub fn substituted(&self, values: &[(&str, Polynomial)], control: &Control) -> Result<Self> {
        let value_of = |symbol: Symbol| {
            values
                .iter()
                .find(|(name, _)| *name == symbol.name())?
                .1
                .to_constant()
        };
        let number = |number: &Number| {
            let is_polynomial = |symbol: &Symbol| {
                values
                    .iter()
                    .any(|(name, value)| *name == symbol.name() && value.degree() > 0)
            };
            ensure!(
                !Number::symbols_of([number]).iter().any(is_polynomial),
                "here a symbol's value must be a number or a formula, and not a polynomial"
            );
            number.substituted(&value_of, control)
        };
        let variables = [
            ("x", Variable::X),
            ("y", Variable::Y),
            ("t", Variable::T),
            ("k", Variable::K),
        ];
        let of_variable = |(name, value): &(&str, Polynomial)| {
            Some((
                variables.iter().find(|(known, _)| known == name)?.1,
                value.clone(),
            ))
        };
        let variables = Vec::from_iter(values.iter().filter_map(of_variable));
        let as_polynomial = |symbol: Symbol| {
            let given = values.iter().find(|(name, _)| *name == symbol.name());
            given.map_or_else(|| Number::from(symbol).into(), |(_, value)| value.clone())
        };
        let brings_variables = |number: &Number| {
            Number::symbols_of([number])
                .into_iter()
                .any(|symbol| as_polynomial(symbol).degree() > 0)
        };
        let polynomial = |original: &Polynomial| {
            if !original.numbers().any(brings_variables) {
                return original.try_map(number)?.substitute(&variables, control);
            }
            original
                .terms()
                .try_fold(Polynomial::default(), |sum, (at, c)| {
                    let monomial = Polynomial::from_terms([(*at, 1.into())])
                        .substitute(&variables, control)?;
                    Ok(sum.add(
                        &with_polynomials(c, &as_polynomial, control)?
                            .multiply(&monomial, control)?,
                    ))
                })
        };
        let each = |value: &Self| value.substituted(values, control);
        let result = match self {
            Self::Record(record) if !matches!(record.origin, Origin::Plain) => {
                bail!(
                    "a result does not take values; substitute into its shape or into one of its fields"
                )
            }
            Self::Function(..) | Self::Foreign(_) => {
                bail!("a function does not take values; call it, and substitute into its result")
            }
            Self::Kernel(_) | Self::Shape(_) if !variables.is_empty() => {
                bail!("only symbols can be replaced in {}", self.description())
            }
            Self::List(list) => return Self::try_list(list.items().iter().map(each)),
            Self::Record(record) => {
                let fields = record
                    .fields
                    .iter()
                    .map(|(name, field)| Ok((name.clone(), each(field)?)));
                return Self::record(fields.collect::<Result<_>>()?, Origin::Plain);
            }
            Self::Table(table) => {
                let cell = |cell: &Data| Ok(each(&cell.clone().try_into()?)?.to_data());
                let rows = table
                    .0
                    .rows()
                    .iter()
                    .map(|row| row.iter().map(cell).collect());
                return Data::Table(Table::new(
                    table.0.columns().to_vec(),
                    rows.collect::<Result<_>>()?,
                )?)
                .try_into();
            }
            Self::Number(original) if brings_variables(original) => {
                Self::simplest(polynomial(&original.clone().into())?)
            }
            Self::Number(original) => number(original)?.into(),
            Self::Polynomial(original) if variables.is_empty() => polynomial(original)?.into(),
            Self::Polynomial(original) => Self::simplest(polynomial(original)?),
            Self::Matrix(matrix) => Matrix::from_grid(matrix.grid().try_map(number)?).into(),
            Self::PolynomialMatrix(grid) => Self::of_polynomial_grid(grid.try_map(polynomial)?),
            Self::Kernel(kernel) => kernel.rebuilt(&number)?.into(),
            Self::Shape(shape) => shape.rebuilt(&number, control)?.into(),
            Self::Moments(moments) => moments.try_map(number)?.into(),
            _ => self.clone(),
        };
        Self::check_compatible([&result]).map(|()| result)
    }
}

/// A formula with polynomials in place of its symbols, if that is a polynomial.
fn with_polynomials(
    number: &Number,
    value_of: &impl Fn(Symbol) -> Polynomial,
    control: &Control,
) -> Result<Polynomial> {
    let Some(formula) = number.as_formula() else {
        return Ok(number.clone().into());
    };
    let values = Vec::from_iter(Number::symbols_of([number]).into_iter().map(value_of));
    Number::check_compatible(Vec::from_iter(values.iter().flat_map(Polynomial::numbers)))?;
    let degree = formula.above.degree().max(formula.below.degree()) as usize;
    limits::POLYNOMIAL_DEGREE
        .check(degree * values.iter().map(Polynomial::degree).max().unwrap_or(0))?;
    let [above, below] = formula.parts().map(|terms| terms.at(value_of));
    (above.divide(&below, control)?).ok_or_else(|| {
        invalid!("{number} would not be a polynomial, since its denominator has that symbol")
    })
}

/// Fails if a built-in is given symbols that it cannot take, for its parameters or for the rest.
pub fn check_arguments(
    builtin: &Builtin,
    slots: &[Option<Argument>],
    rest: &[Argument],
) -> Outcome<()> {
    let is_in = |list: &str| list.split_whitespace().any(|name| name == builtin.name());
    if !Symbol::any_exists() || is_in(CONTAINERS) {
        return Ok(());
    }
    let named = builtin
        .parameter_names()
        .zip(slots)
        .filter_map(|(name, slot)| Some((name, slot.as_ref()?)));
    let arguments = Vec::from_iter(named.chain(rest.iter().map(|argument| ("", argument))));
    for &(parameter, argument) in &arguments {
        let numbers = Value::numbers_if_symbols_exist([&argument.value]);
        let is_numeric = NUMERIC_PARAMETERS.contains(&parameter)
            && (builtin.name(), parameter) != ("integrate", "shape");
        if (!is_in(ALGEBRAIC) || is_numeric) && numbers.iter().any(Number::is_formula) {
            let values = Symbol::near_values(&Number::symbols_of(&numbers));
            let error: Error = invalid!(
                "{} needs numbers here, not symbols; give them values first, as in substitute(..., {values})",
                builtin.name()
            );
            return Err(Fault::from(error).at(argument.span));
        }
    }
    Ok(Value::check_compatible(
        arguments.iter().map(|(_, argument)| &argument.value),
    )?)
}
