//! The JSON bodies that hold an image: `{"image": ...}`, or COCO masks. Those come alone, in annotations, in a list, or in
//! the `annotations` of a file about one image.

use std::borrow::Cow;
use std::fmt;

use serde::de::{Deserializer, Error, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use serde_json::{Value, json};

use crate::samples::{ImageError, Result};

const ACCEPTED: &str = "send {\"image\": \"<base64 or data URL>\"}, or COCO run-lengths as \
                        {\"size\": [height, width], \"counts\": ...}, or a list of these or of annotations";

/// The most characters of a field's name, and of a cause, that a message repeats.
const MAX_NAME: usize = 40;
const MAX_CAUSE: usize = 200;
/// As many as a map of 16 bits has ids for.
const MAX_MASKS: usize = u16::MAX as usize;

pub(super) enum Content<'a> {
    /// Base64 or a `data:` URL.
    Text(Cow<'a, str>),
    Masks(Masks<'a>),
}

/// Masks of one image.
#[derive(Default)]
pub(super) struct Masks<'a> {
    /// The height and the width.
    pub(super) size: Option<[u64; 2]>,
    pub(super) list: Vec<Mask<'a>>,
    image_id: Option<Value>,
    /// Whether only the members `width` and `height` gave the size.
    is_sized_by_sides: bool,
}

pub(super) enum Mask<'a> {
    Compressed(Cow<'a, str>),
    Listed(Vec<u32>),
    /// Each as x, y, x, y and so on.
    Polygons(Vec<Vec<f64>>),
}

/// Whether a body's members `width` and `height` are the only word on the size of its masks, and so are no options.
#[cfg(feature = "server")]
pub(crate) fn needs_width_and_height(text: &[u8]) -> bool {
    matches!(parse(text), Ok(Content::Masks(masks)) if masks.is_sized_by_sides)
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

impl<'a> Masks<'a> {
    fn set_size<E: Error>(&mut self, size: Option<[u64; 2]>) -> Result<(), E> {
        agree(&mut self.size, size, "masks must have the size of their image, but it gives the sizes")
    }

    fn set_image_id<E: Error>(&mut self, id: Option<Value>) -> Result<(), E> {
        agree(&mut self.image_id, id, "a request takes the masks of one image, but it has the image ids")
    }

    fn append<E: Error>(&mut self, other: Self) -> Result<(), E> {
        self.set_image_id(other.image_id)?;
        self.set_size(other.size)?;
        self.list.extend(other.list);
        if self.list.len() > MAX_MASKS { Err(E::custom(format_args!("it has over {MAX_MASKS} masks"))) } else { Ok(()) }
    }
}

/// Notes a value, unless another is known.
fn agree<T: PartialEq + Serialize, E: Error>(known: &mut Option<T>, value: Option<T>, fault: &str) -> Result<(), E> {
    match (&known, value) {
        (Some(known), Some(value)) if *known != value => {
            Err(E::custom(format_args!("{fault} {} and {}", json!(known), json!(value))))
        }
        (None, value) => {
            *known = value;
            Ok(())
        }
        _ => Ok(()),
    }
}

/// Any value that can stand where an image or a mask is expected.
///
/// Its visitor is written out because an untagged enum would first copy a list of counts at 32 bytes for each.
enum Node<'a> {
    Content(Content<'a>),
    Number(f64),
    Polygon(Vec<f64>),
    /// An object that holds no image, but may describe one.
    Description {
        id: Option<Value>,
        size: Option<[u64; 2]>,
    },
}

impl<'a> Node<'a> {
    fn of(size: Option<[u64; 2]>, mask: Mask<'a>) -> Self {
        Self::Content(Content::Masks(Masks { size, list: vec![mask], ..Masks::default() }))
    }

    fn into_content<E: Error>(self) -> Result<Content<'a>, E> {
        match self {
            Self::Content(content) => Ok(content),
            Self::Polygon(points) => Self::of(None, Mask::Polygons(vec![points])).into_content(),
            Self::Number(_) => Err(E::custom("it has a number in place of a mask")),
            Self::Description { .. } => Err(E::custom("it has neither \"image\" nor \"counts\"")),
        }
    }

    fn into_masks<E: Error>(self) -> Result<Masks<'a>, E> {
        match self.into_content()? {
            Content::Masks(masks) => Ok(masks),
            Content::Text(_) => Err(E::custom("it has a string among its masks")),
        }
    }
}

impl<'de> Deserialize<'de> for Content<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Node::deserialize(deserializer)?.into_content()
    }
}

impl<'de> Deserialize<'de> for Node<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(NodeVisitor)
    }
}

struct NodeVisitor;

impl<'de> Visitor<'de> for NodeVisitor {
    type Value = Node<'de>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("base64, run-lengths or polygons")
    }

    fn visit_borrowed_str<E: Error>(self, text: &'de str) -> Result<Self::Value, E> {
        Ok(Node::Content(Content::Text(text.into())))
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Self::Value, E> {
        Ok(Node::Content(Content::Text(text.to_owned().into())))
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
        let mut masks = match list.next_element()? {
            None => Masks::default(),
            Some(Node::Number(first)) => return Ok(Node::Polygon(collect(vec![first], list)?)),
            Some(Node::Polygon(first)) => return Ok(Node::of(None, Mask::Polygons(collect(vec![first], list)?))),
            Some(text @ Node::Content(Content::Text(_))) if list.next_element::<IgnoredAny>()?.is_none() => {
                return Ok(text);
            }
            Some(first) => first.into_masks()?,
        };
        while let Some(next) = list.next_element::<Node>()? {
            masks.append(next.into_masks()?)?;
        }
        Ok(Node::Content(Content::Masks(Masks { is_sized_by_sides: false, ..masks })))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<Self::Value, A::Error> {
        let (mut image, mut images, mut held, mut counts) = (None, Vec::new(), None, None);
        let (mut size, mut id, mut image_id, mut sides, mut other) = (None, None, None, [None; 2], None);
        while let Some(name) = fields.next_key::<String>()? {
            let mut scalar = || fields.next_value().map(scalar);
            match name.as_str() {
                "id" => id = scalar()?,
                "image_id" => image_id = scalar()?,
                "height" => sides[0] = scalar()?.and_then(|side| side.as_u64()),
                "width" => sides[1] = scalar()?.and_then(|side| side.as_u64()),
                "image" => {
                    image = Some(fields.next_value::<Node>()?);
                    continue;
                }
                "images" => images = fields.next_value::<Vec<Node>>()?,
                "annotations" => held = Some(Content::Masks(fields.next_value::<Node>()?.into_masks()?)),
                "segmentation" => {
                    // An annotation of a box alone has no polygons, and still takes up its page.
                    if let Content::Masks(Masks { list, .. }) = held.insert(fields.next_value()?) {
                        list.extend(list.is_empty().then_some(Mask::Polygons(Vec::new())));
                    }
                }
                "size" => size = Some(fields.next_value::<[u64; 2]>()?),
                "counts" => counts = Some(fields.next_value()?),
                _ => drop(fields.next_value::<IgnoredAny>()?),
            }
            other.get_or_insert_with(|| name.chars().take(MAX_NAME).collect::<String>());
        }
        let sides = sides[0].zip(sides[1]).map(<[u64; 2]>::from);
        let mut masks = match (held, counts, image.take_if(|image| !matches!(image, Node::Description { .. })), other) {
            // A field beside the image is most likely an option, and to ignore it would give the wrong picture.
            (.., Some(_), Some(name)) => {
                let why = "and options are parameters of the request";
                return Err(A::Error::custom(format_args!("it has {name:?} beside \"image\", {why}")));
            }
            (.., Some(image), None) => return Ok(image),
            (Some(Content::Masks(masks)), ..) => masks,
            (Some(text), ..) => return Ok(Node::Content(text)),
            (None, Some(counts), ..) => {
                let size = size.ok_or_else(|| A::Error::missing_field("size"))?;
                Masks { size: Some(size), list: vec![counts], ..Masks::default() }
            }
            _ if size.is_some() => return Err(A::Error::missing_field("counts")),
            _ => return Ok(Node::Description { id, size: sides }),
        };
        masks.set_image_id(image_id)?;
        masks.size = masks.size.or(size);
        let is_alone = images.len() == 1;
        images.retain(|image| is_alone || matches!(image, Node::Description { id, .. } if *id == masks.image_id));
        for described in image.into_iter().chain(images) {
            if let Node::Description { size, .. } = described {
                masks.set_size(size)?;
            }
        }
        (masks.is_sized_by_sides, masks.size) = (masks.size.is_none(), masks.size.or(sides));
        Ok(Node::Content(Content::Masks(masks)))
    }
}

/// A number or a short string. Nothing longer is built, since it could take many times the memory of its text.
fn scalar(value: &RawValue) -> Option<Value> {
    Some(value.get()).filter(|text| text.len() <= MAX_CAUSE).and_then(|text| serde_json::from_str(text).ok())
}

/// Appends the rest of a list.
fn collect<'de, T: Deserialize<'de>, A: SeqAccess<'de>>(mut items: Vec<T>, mut list: A) -> Result<Vec<T>, A::Error> {
    while let Some(item) = list.next_element()? {
        items.push(item);
    }
    Ok(items)
}

/// Reads the `counts` of run-lengths.
impl<'de> Deserialize<'de> for Mask<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(CountsVisitor)
    }
}

struct CountsVisitor;

impl<'de> Visitor<'de> for CountsVisitor {
    type Value = Mask<'de>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("counts as a string or a list of whole numbers")
    }

    fn visit_borrowed_str<E: Error>(self, text: &'de str) -> Result<Self::Value, E> {
        Ok(Mask::Compressed(text.into()))
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Self::Value, E> {
        Ok(Mask::Compressed(text.to_owned().into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Self::Value, A::Error> {
        collect(Vec::new(), list).map(Mask::Listed)
    }
}
