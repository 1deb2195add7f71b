//! The JSON bodies that hold an image: `{"image": ...}`, a COCO run-length mask, or an annotation with one.

use std::borrow::Cow;
use std::fmt;

use serde::Deserialize;
use serde::de::{Deserializer, Error, IgnoredAny, MapAccess, SeqAccess, Visitor};

use crate::samples::{ImageError, Result};

const ACCEPTED: &str = "send {\"image\": \"<base64 or data URL>\"}, or COCO run-lengths as \
                        {\"size\": [height, width], \"counts\": ...}";

/// The most characters of a field's name, and of a cause, that a message repeats.
const MAX_NAME: usize = 40;
const MAX_CAUSE: usize = 200;

pub(super) enum Content<'a> {
    /// Base64 or a `data:` URL.
    Text(Cow<'a, str>),
    RunLengths(RunLengths<'a>),
}

pub(super) struct RunLengths<'a> {
    pub(super) width: u64,
    pub(super) height: u64,
    pub(super) counts: Counts<'a>,
}

pub(super) enum Counts<'a> {
    Compressed(Cow<'a, str>),
    Listed(Vec<u32>),
}

pub(super) fn parse(text: &[u8]) -> Result<Content<'_>> {
    serde_json::from_slice(text).map_err(|error| {
        // The cause can quote a string of the body, however long.
        let cause: String = error.to_string().chars().take(MAX_CAUSE).collect();
        if error.is_data() {
            ImageError::Unsupported(format!("the image is JSON that cannot be used: {cause}; {ACCEPTED}"))
        } else {
            ImageError::Bad(format!("the image is invalid or truncated JSON: {cause}; {ACCEPTED}"))
        }
    })
}

// Visitors are written out here because an untagged enum would first copy a list of counts at 32 bytes for each.

impl<'de> Deserialize<'de> for Content<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_any(ContentVisitor)
    }
}

struct ContentVisitor;

impl<'de> Visitor<'de> for ContentVisitor {
    type Value = Content<'de>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("base64 or run-lengths (polygons must be drawn first)")
    }

    fn visit_borrowed_str<E: Error>(self, text: &'de str) -> std::result::Result<Self::Value, E> {
        Ok(Content::Text(text.into()))
    }

    fn visit_str<E: Error>(self, text: &str) -> std::result::Result<Self::Value, E> {
        Ok(Content::Text(text.to_owned().into()))
    }

    /// pycocotools gives a list even for one mask.
    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> std::result::Result<Self::Value, A::Error> {
        let first = list.next_element()?.ok_or_else(|| A::Error::custom("the list is empty"))?;
        match list.next_element::<IgnoredAny>()? {
            None => Ok(first),
            Some(_) => Err(A::Error::custom("it lists several masks, and a request takes one")),
        }
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> std::result::Result<Self::Value, A::Error> {
        let (mut image, mut segmentation, mut size, mut counts, mut other) = (None, None, None, None, None);
        while let Some(name) = fields.next_key::<String>()? {
            match name.as_str() {
                "image" => {
                    image = Some(fields.next_value()?);
                    continue;
                }
                "segmentation" => segmentation = Some(fields.next_value()?),
                "size" => size = Some(fields.next_value::<[u64; 2]>()?),
                "counts" => counts = Some(fields.next_value()?),
                _ => drop(fields.next_value::<IgnoredAny>()?),
            }
            other.get_or_insert_with(|| name.chars().take(MAX_NAME).collect::<String>());
        }
        match (image, segmentation, size, counts, other) {
            // A field beside the image is most likely an option, and to ignore it would give the wrong picture.
            (Some(_), .., Some(name)) => Err(A::Error::custom(format_args!(
                "it has {name:?} beside \"image\", and options are parameters of the request"
            ))),
            (Some(content), ..) | (_, Some(content), ..) => Ok(content),
            (_, _, Some([height, width]), Some(counts), _) => {
                Ok(Content::RunLengths(RunLengths { width, height, counts }))
            }
            (_, _, None, Some(_), _) => Err(A::Error::missing_field("size")),
            (_, _, Some(_), None, _) => Err(A::Error::missing_field("counts")),
            _ => Err(A::Error::custom("it has neither \"image\" nor \"counts\"")),
        }
    }
}

impl<'de> Deserialize<'de> for Counts<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_any(CountsVisitor)
    }
}

struct CountsVisitor;

impl<'de> Visitor<'de> for CountsVisitor {
    type Value = Counts<'de>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("counts as a string or a list of whole numbers")
    }

    fn visit_borrowed_str<E: Error>(self, text: &'de str) -> std::result::Result<Self::Value, E> {
        Ok(Counts::Compressed(text.into()))
    }

    fn visit_str<E: Error>(self, text: &str) -> std::result::Result<Self::Value, E> {
        Ok(Counts::Compressed(text.to_owned().into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> std::result::Result<Self::Value, A::Error> {
        std::iter::from_fn(|| list.next_element().transpose())
            .collect::<std::result::Result<_, _>>()
            .map(Counts::Listed)
    }
}
