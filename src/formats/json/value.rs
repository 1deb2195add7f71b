//! Any JSON value that can stand where an image or a mask is expected.
//!
//! The visitors are written out because an untagged enum would first copy a list of counts at 32 bytes for each.

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;

use serde::Deserialize;
use serde::de::{DeserializeSeed, Deserializer, Error, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::{Number, Value};

use super::object::{Annotations, Members};
use crate::budget::Budget;
use crate::formats::masks::{CocoMask, Masks};
use crate::samples::{ImageError, Result};

const ACCEPTED: &str = "send {\"image\": \"<base64 or data URL>\"}, or COCO run-lengths as \
                        {\"size\": [height, width], \"counts\": ...}, or a list of these or of annotations";

/// The most characters of a cause that a message repeats.
const MAX_CAUSE: usize = 200;

/// What a JSON body holds.
pub(in crate::formats) enum Content<'a> {
    /// Base64 or a `data:` URL.
    Text(Cow<'a, str>),
    Masks(Masks),
}

pub(in crate::formats) fn parse<'a>(text: &'a [u8], budget: &Budget) -> Result<Content<'a>> {
    read_whole(text, budget, |parser| NodeReader(budget).deserialize(parser)?.into_content())
}

/// Runs `read` on a text that must hold just one value.
pub(super) fn read_whole<'a, T>(
    text: &'a [u8],
    budget: &Budget,
    read: impl FnOnce(&mut serde_json::Deserializer<serde_json::de::SliceRead<'a>>) -> serde_json::Result<T>,
) -> Result<T> {
    let mut parser = serde_json::Deserializer::from_slice(text);
    let outcome = read(&mut parser).and_then(|value| parser.end().map(|()| value));
    // An interruption comes out of the parser as an error in the data.
    budget.check()?;
    outcome.map_err(|error| {
        // The cause can quote a string of the body, however long.
        let cause: String = error.to_string().chars().take(MAX_CAUSE).collect();
        if error.is_data() {
            ImageError::Unsupported(format!("the image is JSON that cannot be used: {cause}; {ACCEPTED}"))
        } else {
            ImageError::Bad(format!("the image is invalid or truncated JSON: {cause}; {ACCEPTED}"))
        }
    })
}

/// What a JSON value turned out to be.
pub(super) enum Node<'a> {
    Text(Cow<'a, str>),
    Masks(Annotations),
    Null,
    Number(f64),
    Polygon(Vec<f64>),
    /// An object that holds no image, but may describe one.
    Description(Description),
}

/// An object without an image or a mask, such as an entry of a COCO file's `images`.
pub(super) struct Description {
    pub(super) id: Option<Value>,
    /// The height and the width.
    pub(super) size: Option<[u64; 2]>,
    /// What it stands for in a list, if it is an annotation that has only a box.
    pub(super) without_mask: Option<Box<Annotations>>,
}

impl<'a> Node<'a> {
    pub(super) fn into_content<E: Error>(self) -> Result<Content<'a>, E> {
        match self {
            Self::Text(text) => Ok(Content::Text(text)),
            other => Ok(Content::Masks(other.into_annotations()?.into_masks())),
        }
    }

    /// The masks that this stands for as an item of a list, where null and an annotation without a mask keep a place.
    fn into_item<E: Error>(self) -> Result<Annotations, E> {
        match self {
            Self::Description(Description { without_mask: Some(blank), .. }) => Ok(*blank),
            Self::Null => Ok(Annotations::blank(None)),
            other => other.into_annotations(),
        }
    }

    pub(super) fn into_annotations<E: Error>(self) -> Result<Annotations, E> {
        match self {
            Self::Masks(annotations) => Ok(annotations),
            Self::Polygon(points) => Ok(Annotations::of(CocoMask::Polygons(vec![points]))),
            Self::Text(_) => Err(E::custom("it has a string among its masks")),
            Self::Null => Err(E::custom("it has null in place of a mask")),
            Self::Number(_) => Err(E::custom("it has a number in place of a mask")),
            Self::Description(_) => Err(E::custom("it has neither \"image\" nor \"counts\"")),
        }
    }
}

/// Reads any value as a [`Node`].
#[derive(Clone, Copy)]
pub(super) struct NodeReader<'b>(pub(super) &'b Budget);

impl<'de> DeserializeSeed<'de> for NodeReader<'_> {
    type Value = Node<'de>;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for NodeReader<'_> {
    type Value = Node<'de>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("base64, run-lengths or polygons")
    }

    fn visit_borrowed_str<E: Error>(self, text: &'de str) -> Result<Self::Value, E> {
        Ok(Node::Text(text.into()))
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Self::Value, E> {
        Ok(Node::Text(text.to_owned().into()))
    }

    fn visit_unit<E: Error>(self) -> Result<Self::Value, E> {
        Ok(Node::Null)
    }

    fn visit_f64<E: Error>(self, number: f64) -> Result<Self::Value, E> {
        Ok(Node::Number(number))
    }

    fn visit_i64<E: Error>(self, number: i64) -> Result<Self::Value, E> {
        Ok(Node::Number(number as f64))
    }

    fn visit_u64<E: Error>(self, number: u64) -> Result<Self::Value, E> {
        Ok(Node::Number(number as f64))
    }

    /// The first item tells what kind of list this is.
    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Self::Value, A::Error> {
        let budget = self.0;
        let mut annotations = match list.next_element_seed(self)? {
            None => Annotations::default(),
            Some(Node::Number(first)) => return Ok(Node::Polygon(append(vec![first], list, PhantomData, budget)?)),
            Some(Node::Polygon(first)) => {
                let polygons = append(vec![first], list, PolygonReader(budget), budget)?;
                // A list of points is one polygon, written as pairs. OpenCV puts each pair in a list of its own.
                let are_points = polygons.iter().all(|numbers| numbers.len() == 2);
                return Ok(if are_points {
                    Node::Polygon(polygons.concat())
                } else {
                    Node::Masks(Annotations::of(CocoMask::Polygons(polygons)))
                });
            }
            Some(text @ Node::Text(_)) if list.next_element::<IgnoredAny>()?.is_none() => return Ok(text),
            Some(first) => first.into_item()?,
        };
        while let Some(next) = list.next_element_seed(self)? {
            budget.check().map_err(A::Error::custom)?;
            annotations.append(next.into_item()?)?;
        }
        Ok(Node::Masks(annotations))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<Self::Value, A::Error> {
        let mut members = Members::new(self.0);
        while let Some(name) = object.next_key::<String>()? {
            if members.read(&name, &mut object)?.is_some() {
                members.note_beside_image(&name);
            }
        }
        members.into_node()
    }
}

/// Appends the rest of a list.
fn append<'de, A: SeqAccess<'de>, R: DeserializeSeed<'de> + Copy>(
    mut items: Vec<R::Value>,
    mut list: A,
    reader: R,
    budget: &Budget,
) -> Result<Vec<R::Value>, A::Error> {
    while let Some(item) = list.next_element_seed(reader)? {
        items.push(item);
        budget.check_at(items.len()).map_err(A::Error::custom)?;
    }
    Ok(items)
}

#[derive(Clone, Copy)]
struct PolygonReader<'b>(&'b Budget);

impl<'de> DeserializeSeed<'de> for PolygonReader<'_> {
    type Value = Vec<f64>;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        match NodeReader(self.0).deserialize(deserializer)? {
            Node::Polygon(numbers) => Ok(numbers),
            Node::Masks(annotations) if annotations.masks.list.is_empty() => Ok(Vec::new()),
            _ => Err(D::Error::custom("it has something else than a list of coordinates among its polygons")),
        }
    }
}

/// Reads the `counts` of run-lengths.
pub(super) struct CountsReader<'b>(pub(super) &'b Budget);

impl<'de> DeserializeSeed<'de> for CountsReader<'_> {
    type Value = CocoMask;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<CocoMask, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for CountsReader<'_> {
    type Value = CocoMask;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("counts as a string or a list of whole numbers")
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<CocoMask, E> {
        Ok(CocoMask::Compressed(text.to_owned()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<CocoMask, A::Error> {
        append(Vec::new(), list, CountReader, self.0).map(CocoMask::Listed)
    }
}

#[derive(Clone, Copy)]
struct CountReader;

impl<'de> DeserializeSeed<'de> for CountReader {
    type Value = u32;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<u32, D::Error> {
        let number = Number::deserialize(deserializer)?;
        let count = whole_number(&number).and_then(|count| u32::try_from(count).ok());
        count.ok_or_else(|| D::Error::custom(format_args!("it has {number} as a count")))
    }
}

/// The value of a number that is whole and not negative. Tools that keep all their numbers as floats write 120.0.
pub(super) fn whole_number(number: &Number) -> Option<u64> {
    let of_float = || number.as_f64().filter(|float| float.fract() == 0.0 && *float >= 0.0).map(|float| float as u64);
    number.as_u64().or_else(of_float)
}
