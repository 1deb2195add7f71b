//! Sorting the named fields of a multipart form into images and parameters.

use axum::body::Bytes;

use crate::pipeline::{Error, Operation, quoted};
use crate::server::intake::FORM_OVERHEAD;
use crate::server::problem::{Code, Problem};

/// A form may have this many fields, which is far more than any operation has parameters.
pub(super) const MAX_FIELDS: usize = 100;

pub(super) struct Fields<'a> {
    operation: Operation,
    /// `image`, and the operation's second image.
    images: [Option<Bytes>; 2],
    parameters: &'a mut Vec<(String, String)>,
}

impl<'a> Fields<'a> {
    pub(super) fn new(operation: Operation, parameters: &'a mut Vec<(String, String)>) -> Self {
        Self { operation, images: [None, None], parameters }
    }

    fn image_names(&self) -> impl Iterator<Item = &'static str> + use<> {
        ["image"].into_iter().chain(self.operation.second_image())
    }

    /// The place of the image that a field of this name holds, if it holds one.
    pub(super) fn image_index(&self, name: &str) -> Option<usize> {
        self.image_names().position(|known| known.eq_ignore_ascii_case(name.trim()))
    }

    pub(super) fn add_image(&mut self, index: usize, name: &str, image: Bytes) -> Result<(), Error> {
        match self.images[index].replace(image) {
            Some(_) => Err(Error::parameter(name, format!("the field `{name}` is given twice; send one image in it"))),
            None => Ok(()),
        }
    }

    /// Some clients give every field a file name, so a file counts as a parameter if it has the name of one.
    pub(super) fn add_parameter(&mut self, name: &str, content: &[u8], is_file: bool) -> Result<(), Error> {
        let is_text = !is_file || is_parameter(self.operation, name);
        let Some(value) = str::from_utf8(content).ok().filter(|_| is_text && content.len() as u64 <= FORM_OVERHEAD)
        else {
            let names = self.image_names().collect::<Vec<_>>().join("` and `");
            return Err(Error::parameter(
                name,
                format!("the field {} holds a file; send images as `{names}`", quoted(name)),
            ));
        };
        self.parameters.push((name.to_owned(), value.to_owned()));
        Ok(())
    }

    pub(super) fn into_images(self) -> Result<Vec<Bytes>, Problem> {
        if self.images[0].is_none() {
            return Err(no_image());
        }
        Ok(self.images.into_iter().flatten().collect())
    }
}

pub(super) fn is_parameter(operation: Operation, name: &str) -> bool {
    name == "preset" || operation.takes(name)
}

pub(super) fn no_image() -> Problem {
    Problem::new(Code::BadImage, "the form has no field `image`; send the file in it, or as the whole body")
}
