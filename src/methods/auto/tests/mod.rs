mod balanced;
mod keep_all;
mod pictures;
