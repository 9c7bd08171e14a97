//! Making and combining shapes.

use super::transforms::image;
use super::{Builtin, Call};
use crate::control::{ensure, invalid};
use crate::experiment::{RandomShape, random_shape};
use crate::geometry::components::components;
use crate::lang::Value;
use crate::lang::fault::Outcome;
use crate::moments::{Moments, moments, perimeter};
use crate::number::{Kind, Number};
use crate::shape::{Affine, Operation, Point, Shape};

fn ellipse(call: &Call, a: &Number, b: &Number, degrees: Option<Number>) -> Outcome<Value> {
    let origin = || [0.into(), 0.into()];
    let centre = call.optional("center")?.unwrap_or_else(origin);
    let degrees = degrees.filter(|_| !a.is_same(b));
    if degrees.is_none() && Kind::of([a, b].into_iter().chain(&centre)) != Kind::Float {
        return Ok(Shape::ellipse(a, b, &centre)?.into());
    }
    let turn = Affine::rotation(&degrees.unwrap_or(0.into()), call.control())?;
    let placement = Affine::translation(centre).after(&turn);
    Ok(image(
        &Shape::ellipse(a, b, &origin())?,
        &placement,
        call.control(),
    )?
    .into())
}

fn combined(call: &Call, operation: Operation) -> Outcome<Value> {
    let mut shapes = call.several::<Shape>()?.into_iter();
    let first = shapes
        .next()
        .ok_or_else(|| invalid!("{} needs at least one shape", operation.name()))?;
    Ok(shapes
        .try_fold(first, |combined, next| combined.combine(operation, &next))?
        .into())
}

fn low_moments(call: &Call, order: usize) -> Outcome<Moments> {
    Ok(moments(
        &call.get("s")?,
        order,
        None,
        call.digits()?,
        call.control(),
    )?)
}

pub const BUILTINS: &[Builtin] = &[
    Builtin {
        signature: "disk(r, center=[0, 0])",
        summary: "A disk. Any inequality of polynomials in x and y is a shape too.",
        example: "disk(2, center=[1, 0])",
        run: |call| ellipse(call, &call.get("r")?, &call.get("r")?, None),
    },
    Builtin {
        signature: "ellipse(a, b, center=[0, 0], angle=0)",
        summary: "An ellipse with semi-axes a along x and b along y, then turned counter-clockwise by `angle` degrees about its centre.",
        example: "area(ellipse(3, 1/2))",
        run: |call| {
            ellipse(
                call,
                &call.get("a")?,
                &call.get("b")?,
                call.optional("angle")?,
            )
        },
    },
    Builtin {
        signature: "polygon(points)",
        summary: "The inside of a polygon that does not cross itself, in either orientation. Repeated and collinear points are dropped.",
        example: "area(polygon([[0, 0], [1, 0], [1/2, sqrt(3)/2]]))",
        run: |call| Ok(Shape::polygon(&call.get::<Vec<Point>>("points")?, call.control())?.into()),
    },
    Builtin {
        signature: "bezier(points)",
        summary: "The inside of one Bézier curve, whose last control point must be its first. For several curves see `path`.",
        example: "area(bezier([[0, -3], [12, 8], [-12, 8], [0, -3]]))",
        run: |call| Ok(Shape::bezier(&call.get::<Vec<Point>>("points")?, call.control())?.into()),
    },
    Builtin {
        signature: "path(text, transform=)",
        summary: "The shape that SVG path data encloses, filled by the non-zero rule. Coordinates are taken as written, with y upward. The moments are exact for lines, and for Bézier curves if no outlines cross. `transform` is [[a, b, c], [d, e, f]], which moves [x, y] to [a*x + b*y + c, d*x + e*y + f].",
        example: "area(path(\"M 0 0 C 1 2 3 2 4 0 Z\"))",
        run: |call| {
            let shape = Shape::path(&call.get::<String>("text")?, call.control())?;
            Ok(match call.optional("transform")? {
                Some(rows) => shape.moved(&Affine(rows), call.control())?,
                None => shape,
            }
            .into())
        },
    },
    Builtin {
        signature: "svg_path(s)",
        summary: "The SVG path data of a polygon or a path, for use in a drawing program. The y axis stays upward, so `path` reads the data back, but a program with y downward shows it upside down. Coordinates are rounded to doubles, unless they were given as path data.",
        example: "svg_path(polygon([[0, 0], [3, 0], [0, 1/2]]))",
        run: |call| Ok(call.get::<Shape>("s")?.svg_path()?.into()),
    },
    Builtin {
        signature: "curve(X, Y)",
        summary: "The inside of a closed curve that does not cross itself. X and Y are polynomials in t on [0, 1], or in cos(t) and sin(t).",
        example: "area(curve(cos(t)^3, sin(t)^3))",
        run: |call| Ok(Shape::curve(&call.get("X")?, &call.get("Y")?, call.control())?.into()),
    },
    Builtin {
        signature: "union(shapes...)",
        summary: "The points in any of the shapes; also written `a or b`.",
        example: "area(union(disk(1), disk(1, center=[3, 0])))",
        run: |call| combined(call, Operation::Union),
    },
    Builtin {
        signature: "difference(shapes...)",
        summary: "The points in the first shape and in none of the others; also written `a and not b`.",
        example: "area(difference(disk(2), disk(1)))",
        run: |call| combined(call, Operation::Difference),
    },
    Builtin {
        signature: "intersection(shapes...)",
        summary: "The points in all of the shapes; also written `a and b`.",
        example: "area(intersection(y >= x^2, x >= y^2))",
        run: |call| combined(call, Operation::Intersection),
    },
    Builtin {
        signature: "clip(s, half_width)",
        summary: "The part of a shape inside the image plane [-half_width, half_width]^2. The sides of that square, the frame, do not count as the shape's boundary.",
        example: "area(clip(y <= x^3, 1))",
        run: |call| {
            Ok(call
                .get::<Shape>("s")?
                .clip(&call.get("half_width")?)?
                .into())
        },
    },
    Builtin {
        signature: "random_shape(degree, half_width=1, bounded=true, seed=, parts=false)",
        summary: "A random shape p <= 0 with float coefficients, which fills 10% to 70% of the image plane. A bounded shape stays clear of the plane's border. With parts=true it has a hole or several components. With bounded=false it reaches the border, and is clipped there.",
        example: "round(area(random_shape(4, half_width=11, seed=1)))",
        run: |call| {
            let (is_bounded, has_parts) = (
                call.optional("bounded")?.unwrap_or(true),
                call.optional("parts")?.unwrap_or(false),
            );
            ensure!(is_bounded || !has_parts, "parts=true is for bounded shapes");
            let family = if has_parts {
                RandomShape::Parts
            } else if is_bounded {
                RandomShape::Bounded
            } else {
                RandomShape::Unbounded
            };
            let (half_width, seed) = (
                call.optional("half_width")?.unwrap_or(Number::from(1)),
                call.seed()?,
            );
            let shape = random_shape(
                call.get("degree")?,
                half_width.to_f64(),
                family,
                seed,
                call.control(),
            )?;
            Ok(if is_bounded {
                shape
            } else {
                shape.clip(&half_width)?
            }
            .into())
        },
    },
    Builtin {
        signature: "boundary(s)",
        summary: "The polynomial of lowest degree that vanishes on the whole edge of a shape. It is found from the geometry, without moments. Its coefficients are rational if the shape's are.",
        example: "boundary(curve(cos(t)*(1 + cos(t)), sin(t)*(1 + cos(t))))",
        run: |call| Ok(call.get::<Shape>("s")?.boundary(call.control())?.into()),
    },
    Builtin {
        signature: "area(s, digits=)",
        summary: "The area of a shape. It is exact where the shape allows, unless `digits` is given.",
        example: "area(x^4 + y^4 <= 1, digits=30)",
        run: |call| Ok(low_moments(call, 0)?.get(0, 0)?.into()),
    },
    Builtin {
        signature: "centroid(s, digits=)",
        summary: "The centre of mass, [x, y].",
        example: "centroid(polygon([[0, 0], [3, 0], [0, 1]]))",
        run: |call| {
            Ok(Value::list(
                low_moments(call, 1)?.centroid(call.control())?,
            )?)
        },
    },
    Builtin {
        signature: "perimeter(s, digits=)",
        summary: "The length of a shape's edge. That includes the edges of holes, and any part of the frame that a clipped shape touches. For lines and circles it is exact or has a proved error bound. For other curves its error is estimated.",
        example: "[perimeter(disk(1) and y >= 0), perimeter(ellipse(2, 1), digits=20)]",
        run: |call| Ok(perimeter(&call.get("s")?, call.digits()?, call.control())?.into()),
    },
    Builtin {
        signature: "components(s)",
        summary: "A list of the connected parts of a shape, from left to right. Parts that only touch are separate.",
        example: "area(components(disk(1) or disk(2, center=[4, 0]))[1])",
        run: |call| Ok(Value::list(components(&call.get("s")?, call.control())?)?),
    },
];
