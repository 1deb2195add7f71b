//! Tests of label maps: their runs and geometry, small cases for the engine, and properties over seeded random maps.

mod cases;
mod maps;
mod oracle;
mod properties;
mod support;
