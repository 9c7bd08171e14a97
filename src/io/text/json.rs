//! Values as JSON.
//!
//! A saved document holds the plain JSON of its value. Beside it, `types` maps a JSON pointer to
//! the type of each part that plain JSON leaves open, with the digits of its reals if it has any.
//! `symbols` gives each symbol's `near` value, and `conditional` says whether a formula came from a shape.

use serde_json::{Map, Value, json};

use crate::algebra::polynomial::text::{Decimals, parse_number, parse_with};
use crate::algebra::{Matrix, Polynomial};
use crate::control::{Control, Error, Result, bail, ensure, invalid, limits};
use crate::data::{Data, Table};
use crate::io::settings::{settings, with_setting};
use crate::io::version::{check_version, version_for};
use crate::kernel::Kernel;
use crate::number::formula::Symbol;
use crate::number::{Kind, Number};
use crate::sampling::{Samples, Values};
use crate::shape::{Affine, Operation, Point, Region, Shape};

/// Larger integers do not survive a reader that uses doubles.
const LARGEST_PLAIN_INTEGER: u64 = 1 << 53;

fn number(number: &Number) -> Value {
    match number.to_i64() {
        Some(whole) if whole.unsigned_abs() <= LARGEST_PLAIN_INTEGER => whole.into(),
        None if number.kind() == Kind::Float && number.to_f64().is_finite() => {
            number.to_f64().into()
        }
        _ => number.to_string().into(),
    }
}

fn child(pointer: &str, key: impl ToString) -> String {
    format!(
        "{pointer}/{}",
        key.to_string().replace('~', "~0").replace('/', "~1")
    )
}

/// A shape by its construction, which a file can be read back from without the language.
fn construction(shape: &Shape) -> Data {
    let (name, parts): (_, Vec<Data>) = match shape.region() {
        Region::Inequality(polynomial) => ("inequality", vec![polynomial.clone().into()]),
        Region::Polygon(points) => (
            "polygon",
            points.iter().map(|point| point.to_vec().into()).collect(),
        ),
        Region::Loop(path) => ("curve", vec![path.x.clone().into(), path.y.clone().into()]),
        Region::Path(path) => {
            let rows = path.placement.0.iter().map(|row| row.to_vec().into());
            (
                "path",
                std::iter::once(path.data.to_string().into())
                    .chain(rows)
                    .collect(),
            )
        }
        Region::Combination(operation, a, b) => {
            (operation.name(), vec![a.clone().into(), b.clone().into()])
        }
        Region::Clip(inner, half_width) => (
            "clip",
            vec![inner.clone().into(), half_width.clone().into()],
        ),
    };
    Data::record([(name, Data::List(parts))])
}

fn construct(data: &Data, control: &Control) -> Result<Shape> {
    let malformed = || invalid!("a shape in it is malformed");
    let Data::Record(fields) = data else {
        return Err(malformed());
    };
    let [(name, Data::List(parts))] = fields.as_slice() else {
        return Err(malformed());
    };
    match (name.as_str(), parts.as_slice()) {
        ("inequality", [Data::Polynomial(polynomial)]) => Shape::inequality(polynomial.clone()),
        ("curve", [Data::Polynomial(x), Data::Polynomial(y)]) => Shape::curve(x, y, control),
        ("clip", [Data::Shape(inner), Data::Number(half_width)]) => inner.clip(half_width),
        ("path", [Data::Text(data), first, second]) => {
            let row = |row: &Data| {
                row.numbers()
                    .and_then(|entries| entries.try_into().ok())
                    .ok_or_else(malformed)
            };
            Shape::path(data, control)?.moved(&Affine([row(first)?, row(second)?]), control)
        }
        ("polygon", points) => {
            let points: Option<Vec<Point>> = points
                .iter()
                .map(|point| point.numbers()?.try_into().ok())
                .collect();
            Shape::polygon(&points.ok_or_else(malformed)?, control)
        }
        (name, [Data::Shape(a), Data::Shape(b)]) => a.combine(
            *Operation::ALL
                .iter()
                .find(|op| op.name() == name)
                .ok_or_else(malformed)?,
            b,
        ),
        _ => Err(malformed()),
    }
}

/// With no `types`, the plain form.
struct Encoder {
    types: Option<Map<String, Value>>,
    /// Negative numbers are written as strings.
    hides_signs: bool,
}

impl Encoder {
    fn number(&self, entry: &Number) -> Value {
        match number(entry) {
            Value::Number(_) if self.hides_signs && entry.to_f64().is_sign_negative() => {
                entry.to_string().into()
            }
            value => value,
        }
    }

    fn tag<'a>(
        &mut self,
        pointer: &str,
        name: &str,
        numbers: impl IntoIterator<Item = &'a Number>,
    ) {
        if let Some(types) = &mut self.types {
            let tag = if let Decimals::Real(digits) = Decimals::of(numbers) {
                format!("{name}:{digits}")
            } else {
                name.to_owned()
            };
            types.insert(pointer.to_owned(), tag.into());
        }
    }

    fn encode(&mut self, data: &Data, pointer: &str) -> Value {
        let rows = |this: &Self| {
            let row = |row: Vec<Number>| {
                row.iter()
                    .map(|entry| this.number(entry))
                    .collect::<Value>()
            };
            data.number_rows()
                .into_iter()
                .flatten()
                .map(row)
                .collect::<Value>()
        };
        let (value, numbers): (Value, Vec<&Number>) = match data {
            Data::Nothing => return Value::Null,
            Data::Bool(truth) => return (*truth).into(),
            Data::Text(text) => return text.clone().into(),
            Data::Number(entry) if self.number(entry).is_number() => return number(entry),
            Data::List(items) => {
                return items
                    .iter()
                    .enumerate()
                    .map(|(at, item)| self.encode(item, &child(pointer, at)))
                    .collect();
            }
            Data::Record(fields) => {
                return Value::Object(
                    fields
                        .iter()
                        .map(|(name, field)| {
                            (name.clone(), self.encode(field, &child(pointer, name)))
                        })
                        .collect(),
                );
            }
            Data::Number(entry) => (self.number(entry), vec![entry]),
            Data::Polynomial(polynomial) => (
                polynomial.to_string().into(),
                polynomial.numbers().collect(),
            ),
            Data::Matrix(matrix) => (rows(self), matrix.grid().entries().iter().collect()),
            Data::Table(table) => (
                self.encode(
                    &Data::List(table.rows.iter().map(|row| table.record(row)).collect()),
                    pointer,
                ),
                Vec::new(),
            ),
            Data::Kernel(kernel) => (kernel.to_string().into(), Vec::new()),
            Data::Shape(shape) if self.types.is_some() => {
                (self.encode(&construction(shape), pointer), Vec::new())
            }
            Data::Shape(shape) => (shape.to_string().into(), Vec::new()),
            Data::Samples(samples) => {
                let setting = |(key, text): (&str, String)| {
                    (
                        key.to_owned(),
                        text.parse::<serde_json::Number>()
                            .map_or(text.into(), Value::Number),
                    )
                };
                let fields = settings(samples)
                    .into_iter()
                    .map(setting)
                    .chain([("values".to_owned(), rows(self))]);
                (
                    Value::Object(fields.collect()),
                    if let Values::Precise(grid) = samples.values() {
                        grid.entries().iter().collect()
                    } else {
                        Vec::new()
                    },
                )
            }
        };
        self.tag(pointer, data.type_name(), numbers);
        value
    }
}

/// Numbers that a double cannot hold, polynomials, kernels and shapes are strings that parse back.
pub fn plain(data: &Data) -> Value {
    Encoder {
        types: None,
        hides_signs: false,
    }
    .encode(data, "")
}

/// The fields of samples stand at the top level; any other value is under `value`.
pub fn document(data: &Data) -> String {
    written(data, false)
}

/// The same with every minus sign inside a string.
pub fn document_without_signs(data: &Data) -> String {
    written(data, true)
}

fn written(data: &Data, hides_signs: bool) -> String {
    let mut encoder = Encoder {
        types: Some(Map::new()),
        hides_signs,
    };
    let mut document = json!({"format": "algs", "version": version_for(data)});
    match (encoder.encode(data, ""), data) {
        (Value::Object(fields), Data::Samples(_)) => fields
            .into_iter()
            .for_each(|(key, field)| document[key] = field),
        (value, _) => document["value"] = value,
    }
    document["types"] = encoder.types.into();
    let formulas = data.formulas();
    if !formulas.is_empty() {
        let symbols = Number::symbols_of(&formulas).into_iter();
        document["symbols"] = Value::Object(
            symbols
                .map(|symbol| (symbol.name().to_owned(), symbol.near().to_string().into()))
                .collect(),
        );
        document["conditional"] = formulas
            .iter()
            .filter_map(Number::as_formula)
            .any(|formula| formula.is_conditional)
            .into();
    }
    document.to_string()
}

struct Decoder<'a> {
    types: &'a Value,
    symbols: Vec<(String, Number)>,
    control: &'a Control,
}

/// What the names in a document's formulas stand for.
fn symbols_of(document: &Value, control: &Control) -> Result<Vec<(String, Number)>> {
    let definitions = document["symbols"]
        .as_object()
        .filter(|_| document["format"] == "algs");
    limits::SYMBOLS.check(definitions.map_or(0, Map::len))?;
    let symbol = |(name, near): (&String, &Value)| {
        let near = near
            .as_str()
            .ok_or_else(|| invalid!("the `near` value of {name:?} is not a string"))?;
        let symbol = Number::from(Symbol::new(
            name,
            &parse_number(near, Decimals::Exact, control)?,
        )?);
        Ok((
            name.clone(),
            if document["conditional"] == true {
                symbol.conditional()
            } else {
                symbol
            },
        ))
    };
    definitions.into_iter().flatten().map(symbol).collect()
}

impl Decoder<'_> {
    fn polynomial(&self, text: &str, decimals: Decimals) -> Result<Polynomial> {
        let polynomial = parse_with(text, decimals, &self.symbols, self.control)?;
        Number::check_compatible(Vec::from_iter(polynomial.numbers())).map(|()| polynomial)
    }

    fn number(&self, value: &Value, decimals: Decimals) -> Result<Number> {
        match value {
            Value::Number(written) => Ok(written
                .as_i64()
                .map_or_else(|| written.as_f64().unwrap_or(f64::NAN).into(), Number::from)),
            Value::String(text) => (self.polynomial(text, decimals)?.to_constant())
                .ok_or_else(|| invalid!("expected a number, found a polynomial")),
            Value::Null => Ok(f64::NAN.into()),
            Value::Bool(truth) => Ok(i64::from(*truth).into()),
            _ => bail!("expected a number"),
        }
    }

    fn rows(&self, value: &Value, decimals: Decimals) -> Result<Vec<Vec<Number>>> {
        let rows = value
            .as_array()
            .ok_or_else(|| invalid!("expected an array of rows"))?;
        let row = |(at, row): (&Value, usize)| {
            let cells = at
                .as_array()
                .ok_or_else(|| invalid!("row {row} is not an array"))?;
            let width = rows[0].as_array().map_or(0, Vec::len);
            ensure!(
                cells.len() == width,
                "row {row}, column {}: the grid is ragged",
                cells.len().min(width) + 1
            );
            let cell = |(cell, column): (&Value, usize)| {
                self.number(cell, decimals)
                    .map_err(|error| invalid!("row {row}, column {column}: {error}"))
            };
            cells.iter().zip(1..).map(cell).collect()
        };
        rows.iter().zip(1..).map(row).collect()
    }

    fn samples(&self, value: &Value, decimals: Decimals) -> Result<Samples> {
        let samples = Samples::from_rows_with_gaps(
            &self.rows(value.get("values").unwrap_or(value), decimals)?,
        )?;
        let fields = value
            .as_object()
            .into_iter()
            .flatten()
            .filter(|(_, field)| field.is_string() || field.is_number());
        fields
            .into_iter()
            .try_fold(samples, |samples, (key, field)| {
                with_setting(
                    samples,
                    key,
                    &field
                        .as_str()
                        .map_or_else(|| field.to_string(), str::to_owned),
                    self.control,
                )
            })
    }

    fn untagged(&self, value: &Value, pointer: &str) -> Result<Data> {
        Ok(match value {
            Value::Null => Data::Nothing,
            Value::Bool(truth) => Data::Bool(*truth),
            Value::Number(_) => self.number(value, Decimals::Float)?.into(),
            Value::String(text) => text.clone().into(),
            Value::Array(items) => Data::List(
                items
                    .iter()
                    .enumerate()
                    .map(|(at, item)| self.decode(item, &child(pointer, at)))
                    .collect::<Result<_>>()?,
            ),
            Value::Object(fields) => {
                let field = |(name, field): (&String, &Value)| {
                    Ok::<_, Error>((name.clone(), self.decode(field, &child(pointer, name))?))
                };
                Data::Record(fields.iter().map(field).collect::<Result<_>>()?)
            }
        })
    }

    fn decode(&self, value: &Value, pointer: &str) -> Result<Data> {
        self.control.check()?;
        let Some(tag) = self.types[pointer].as_str() else {
            return self.untagged(value, pointer);
        };
        let (name, decimals) = match tag
            .split_once(':')
            .map(|(name, digits)| (name, digits.parse()))
        {
            Some((name, Ok(digits))) => (
                name,
                crate::control::check_digits(digits).map(|()| Decimals::Real(digits))?,
            ),
            _ => (tag, Decimals::Float),
        };
        let text = || {
            value
                .as_str()
                .ok_or_else(|| invalid!("the {name} at `{pointer}` is not a string"))
        };
        Ok(
            match (
                name,
                self.untagged(
                    if matches!(name, "table" | "shape") {
                        value
                    } else {
                        &Value::Null
                    },
                    pointer,
                )?,
            ) {
                ("number", _) => self.number(value, decimals)?.into(),
                ("polynomial", _) => self.polynomial(text()?, decimals)?.into(),
                ("matrix", _) => Matrix::from_rows(self.rows(value, decimals)?)?.into(),
                ("samples", _) => self.samples(value, decimals)?.into(),
                ("kernel", _) => Kernel::parse_with(text()?, &self.symbols)?.into(),
                ("table", Data::List(records)) => Table::from_records(records)?.into(),
                ("shape", parts) => construct(&parts, self.control)?.into(),
                _ => bail!(
                    "the type `{tag}` at `{pointer}` is unknown, or does not match what is there"
                ),
            },
        )
    }
}

/// A saved document; or, from any other source, an array of rows or an object with `values`.
pub fn read(text: &str, control: &Control) -> Result<Data> {
    // Python writes NaN, which JSON does not have.
    let document: Value = serde_json::from_str(text).or_else(|error| {
        serde_json::from_str(&text.replace("NaN", "null")).map_err(|_| match error.is_eof() {
            true => invalid!("it is not valid JSON, and seems truncated: {error}"),
            false => invalid!("it is not valid JSON: {error}"),
        })
    })?;
    let decoder = Decoder {
        types: &document["types"],
        symbols: symbols_of(&document, control)?,
        control,
    };
    if document["format"] != "algs" {
        let samples = decoder.samples(&document, Decimals::Float)?;
        let is_whole = document
            .get("values")
            .unwrap_or(&document)
            .as_array()
            .into_iter()
            .flatten()
            .flat_map(Value::as_array)
            .flatten()
            .all(|cell| cell.is_number() || cell.is_boolean());
        return Ok(if is_whole {
            samples.to_float()
        } else {
            samples
        }
        .into());
    }
    // Another program that rewrote the file may have made the version 1.0 or "1".
    let version = document["version"].to_string();
    check_version(
        version
            .trim_matches('"')
            .trim_end_matches(".0")
            .parse()
            .ok(),
    )?;
    decoder.decode(document.get("value").unwrap_or(&document), "")
}
