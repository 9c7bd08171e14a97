//! The arrays of NumPy, MATLAB and Octave.

pub mod mat;
pub mod mat4;
pub mod npy;
pub mod npz;
pub mod octave;

use crate::algebra::Grid;
use crate::control::{Error, Result, bail, ensure, invalid};
use crate::io::options::LoadOptions;
use crate::sampling::Samples;

/// One variable of a file. A fault in it matters only if it is the one that is wanted.
pub struct NamedArray {
    pub name: String,
    /// Empty for what is no numeric array.
    pub shape: Vec<u64>,
    /// Column after column.
    pub values: Result<Vec<f64>>,
}

impl NamedArray {
    pub fn unread(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            shape: Vec::new(),
            values: Err(unread_error(name)),
        }
    }
}

fn unread_error(name: &str) -> Error {
    invalid!(
        "`{name}` is no full numeric matrix; text, cells, structs, objects, function handles and sparse matrices are not read"
    )
}

fn complex_error(name: &str) -> Error {
    invalid!("`{name}` is complex, and samples are real")
}

/// The rows and columns of an array whose other dimensions are 1.
fn plane_of(shape: &[u64], options: &LoadOptions) -> Result<[usize; 2]> {
    let long: Vec<u64> = shape
        .iter()
        .copied()
        .filter(|&length| length != 1)
        .collect();
    let &[rows, columns] = (if shape.len() == 2 { shape } else { &long }) else {
        bail!("the array has shape {shape:?}, but a grid has two dimensions");
    };
    let size = [rows as usize, columns as usize];
    options.check_size(size).map(|()| size)
}

/// The place of the named variable, or else of the only one that has two long sides.
fn place_of(variables: &[(&str, &[u64])], wanted: Option<&str>) -> Result<usize> {
    let is_grid = |at: &usize| {
        variables[*at]
            .1
            .iter()
            .filter(|&&length| length > 1)
            .count()
            >= 2
    };
    let grids: Vec<usize> = (0..variables.len()).filter(is_grid).collect();
    let names = variables
        .iter()
        .map(|variable| variable.0)
        .filter(|name| !name.is_empty())
        .collect::<Vec<_>>()
        .join(", ");
    match (wanted, grids.as_slice()) {
        (Some(name), _) => {
            let place = variables.iter().position(|variable| variable.0 == name);
            place.ok_or_else(|| invalid!("it has no numeric array `{name}`, only: {names}"))
        }
        (None, []) if names.is_empty() => bail!("it holds no variables"),
        (None, [only]) => Ok(*only),
        (None, []) => bail!(
            "it holds no full numeric matrix of two or more rows and columns, only: {names}; cells, structs, objects, function handles and sparse matrices are not read"
        ),
        (None, _) => bail!("it holds several arrays ({names}); choose one with variable="),
    }
}

pub fn chosen(mut arrays: Vec<NamedArray>, options: &LoadOptions) -> Result<Samples> {
    let variables: Vec<_> = arrays
        .iter()
        .map(|array| (array.name.as_str(), array.shape.as_slice()))
        .collect();
    let NamedArray {
        name,
        shape,
        values,
    } = arrays.swap_remove(place_of(&variables, options.variable.as_deref())?);
    let values = values?;
    from_columns(&name, plane_of(&shape, options)?, values)
}

fn from_columns(name: &str, [rows, columns]: [usize; 2], values: Vec<f64>) -> Result<Samples> {
    ensure!(
        values.len() == rows * columns,
        "`{name}` is damaged: its values do not fill its {rows} x {columns} places"
    );
    Samples::from_picture(&Grid::new(columns, rows, values).transposed())
}
