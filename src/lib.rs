//! Thumbnails of binary images that keep every component and hole.

mod budget;
mod codec;
mod gray;
mod measure;
mod methods;
mod pipeline;
mod raster;
mod topology;
