//! The integration tests, in one binary so that they link once.

mod agreement;
mod command_line;
mod compatibility;
mod doubles;
mod enclosures;
mod files;
mod habits;
mod layers;
mod limits;
mod manual;
mod models;
mod moves;
mod plots;
mod processors;
mod recovery;
mod reference_values;
mod scripts;
mod shape_kinds;
mod shell;
mod status;
mod support;
mod symbols;
mod text_grids;
