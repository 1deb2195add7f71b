//! What the members of a JSON object say about an image and its masks.

use std::fmt;

use serde::Serialize;
use serde::de::{DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;
use serde_json::{Value, json};

use super::value::{CountsReader, Description, Node, NodeReader, whole_number};
use crate::budget::Budget;
use crate::formats::masks::{CocoMask, Masks};

/// The most characters of a member's name that a message repeats.
const MAX_NAME: usize = 40;
/// An id, a side or a box whose text has more bytes than this is ignored, since parsing it could take many times the
/// memory of that text.
const MAX_SCALAR: usize = 200;
/// The most masks in a list, which is as many as a map of 16 bits has ids for.
const MAX_MASKS: usize = u16::MAX as usize;

/// Masks, and the image that they say they belong to.
#[derive(Default)]
pub(super) struct Annotations {
    pub(super) masks: Masks,
    image_id: Option<Value>,
    /// The heights and widths that the annotations give for themselves, where those can be the image's.
    own_sides: Vec<[u64; 2]>,
    /// Whether the size can come only from the members `width` and `height` of the object that was read last.
    pub(super) is_sized_by_sides: bool,
}

impl Annotations {
    pub(super) fn of(mask: CocoMask) -> Self {
        Self { masks: Masks { size: None, list: vec![mask] }, ..Self::default() }
    }

    /// An empty mask. It stands for an annotation without one, so that later masks keep their numbers.
    pub(super) fn blank(image_id: Option<Value>) -> Self {
        Self { image_id, ..Self::of(CocoMask::Polygons(Vec::new())) }
    }

    /// The masks. If neither they nor their image gave a size, they get the one on which their annotations agree.
    pub(super) fn into_masks(self) -> Masks {
        Masks { size: self.size(), ..self.masks }
    }

    fn size(&self) -> Option<[u64; 2]> {
        let agreed = self.own_sides.first().filter(|first| self.own_sides.iter().all(|sides| sides == *first));
        self.masks.size.or(agreed.copied())
    }

    pub(super) fn append<E: Error>(&mut self, other: Self) -> Result<(), E> {
        self.set_image_id(other.image_id)?;
        self.set_size(other.masks.size)?;
        self.own_sides.extend(other.own_sides);
        self.masks.list.extend(other.masks.list);
        if self.masks.list.len() > MAX_MASKS {
            return Err(E::custom(format_args!("it has over {MAX_MASKS} masks")));
        }
        Ok(())
    }

    fn set_size<E: Error>(&mut self, size: Option<[u64; 2]>) -> Result<(), E> {
        agree(&mut self.masks.size, size, "masks must have the size of their image, but it gives the sizes")
    }

    fn set_image_id<E: Error>(&mut self, id: Option<Value>) -> Result<(), E> {
        agree(&mut self.image_id, id, "a request takes the masks of one image, but it has the image ids")
    }
}

/// Stores a value in `known`, or fails with `fault` and both values if that holds a different one.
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

/// The members of one object that have been read so far.
pub(super) struct Members<'a, 'b> {
    budget: &'b Budget,
    found: KnownMembers<'a>,
}

/// The values of the members that have a meaning here.
#[derive(Default)]
struct KnownMembers<'a> {
    image: Option<Node<'a>>,
    images: CocoImages,
    /// The value of `annotations` or of `segmentation`.
    inner: Option<Node<'a>>,
    counts: Option<CocoMask>,
    size: Option<&'a RawValue>,
    id: Option<Value>,
    image_id: Option<Value>,
    height: Option<u64>,
    width: Option<u64>,
    bbox: Option<[f64; 4]>,
    /// Whether it has a member that only an annotation has.
    is_annotation: bool,
    /// The first member that an object with an `image` may not have.
    beside_image: Option<String>,
}

impl<'a, 'b> Members<'a, 'b> {
    pub(super) fn new(budget: &'b Budget) -> Self {
        Self { budget, found: KnownMembers::default() }
    }

    /// Reads the value of a member. It is given back as text, unless it holds images or masks.
    pub(super) fn read<A: MapAccess<'a>>(
        &mut self,
        name: &str,
        object: &mut A,
    ) -> Result<Option<&'a RawValue>, A::Error> {
        let budget = self.budget;
        budget.check().map_err(A::Error::custom)?;
        match name {
            "image" => {
                self.found.image = Some(object.next_value_seed(NodeReader(budget))?);
                return Ok(None);
            }
            "images" => self.found.images = object.next_value_seed(ImagesReader(budget))?,
            "annotations" => {
                self.found.inner = Some(Node::Masks(object.next_value_seed(NodeReader(budget))?.into_annotations()?));
            }
            "segmentation" => self.found.inner = Some(segmentation(object.next_value_seed(NodeReader(budget))?)?),
            "counts" => self.found.counts = Some(object.next_value_seed(CountsReader(budget))?),
            _ => {
                let value = object.next_value()?;
                self.note_plain(name, value);
                return Ok(Some(value));
            }
        }
        self.note_beside_image(name);
        Ok(None)
    }

    /// Notes a member that holds neither images nor masks.
    fn note_plain(&mut self, name: &str, value: &'a RawValue) {
        let short = Some(value.get()).filter(|text| text.len() <= MAX_SCALAR);
        let whole = || whole_number(&serde_json::from_str(short?).ok()?);
        let id = || whole().map(Value::from).or_else(|| serde_json::from_str(short?).ok());
        match name {
            "id" => self.found.id = id(),
            "image_id" => self.found.image_id = id(),
            "height" => self.found.height = whole(),
            "width" => self.found.width = whole(),
            "bbox" => self.found.bbox = short.and_then(|text| serde_json::from_str(text).ok()),
            "size" => self.found.size = Some(value),
            _ => {}
        }
        self.found.is_annotation |= matches!(name, "bbox" | "category_id" | "image_id");
    }

    /// Notes a member that is an error if the object turns out to have an `image` too.
    pub(super) fn note_beside_image(&mut self, name: &str) {
        self.found.beside_image.get_or_insert_with(|| name.chars().take(MAX_NAME).collect());
    }

    /// Whether the object is COCO masks or an annotation, and not a wrapper around an image.
    #[cfg(feature = "server")]
    pub(super) fn are_masks(&self) -> bool {
        self.found.inner.is_some() || self.found.counts.is_some()
    }

    /// Sets the value of `image`, for a caller that has read that member itself.
    #[cfg(feature = "server")]
    pub(super) fn with_image(self, image: Option<Node<'a>>) -> Self {
        Self { found: KnownMembers { image, ..self.found }, ..self }
    }

    /// What the object stands for, once all its members are read.
    pub(super) fn into_node<E: Error>(self) -> Result<Node<'a>, E> {
        let found = self.found;
        let described = match (found.image, found.beside_image) {
            (None, _) => None,
            (Some(Node::Description(description)), _) => Some(description),
            (Some(image), None) => return Ok(image),
            // A member beside the image is most likely an option, and to ignore it would give the wrong picture.
            (Some(_), Some(name)) => {
                let why = "and options are parameters of the request";
                return Err(E::custom(format_args!("it has {name:?} beside \"image\", {why}")));
            }
        };
        let size = found.size.map(size_of_masks).transpose()?;
        let sides = found.height.zip(found.width).map(<[u64; 2]>::from);
        let mut annotations = match (found.inner, found.counts, size) {
            (Some(Node::Masks(annotations)), ..) => annotations,
            (Some(text), ..) => return Ok(text),
            (None, Some(counts), Some(_)) => Annotations::of(counts),
            (None, Some(_), None) => return Err(E::missing_field("size")),
            (None, None, Some(_)) if !found.is_annotation => return Err(E::missing_field("counts")),
            (None, None, _) => {
                let without_mask = found.is_annotation.then(|| Annotations::blank(found.image_id).into());
                return Ok(Node::Description(Description { id: found.id, size: sides, without_mask }));
            }
        };
        annotations.set_image_id(found.image_id)?;
        annotations.masks.size = annotations.masks.size.or(size);
        let CocoImages { count, mut with_size } = found.images;
        with_size.retain(|image| count == 1 || image.id == annotations.image_id);
        described.into_iter().chain(with_size).try_for_each(|image| annotations.set_size(image.size))?;
        annotations.is_sized_by_sides = annotations.size().is_none();
        if annotations.is_sized_by_sides {
            let sides = sides.filter(|&sides| {
                !found.bbox.is_some_and(|bbox| are_sides_of_box(sides, bbox)) && annotations.masks.lie_within(sides)
            });
            annotations.own_sides = Vec::from_iter(sides);
        }
        Ok(Node::Masks(annotations))
    }
}

/// Whether a height and a width are those of an annotation's box, as some tools write them, and not the image's. A box
/// that starts at the image's corner can have the image's sides, so it does not count.
fn are_sides_of_box([height, width]: [u64; 2], [x, y, across, down]: [f64; 4]) -> bool {
    x + y > 0.0 && (across - width as f64).abs() < 1.0 && (down - height as f64).abs() < 1.0
}

fn size_of_masks<E: Error>(text: &RawValue) -> Result<[u64; 2], E> {
    let [height, width] = serde_json::from_str::<[serde_json::Number; 2]>(text.get()).map_err(E::custom)?;
    let sides = whole_number(&height).zip(whole_number(&width));
    sides.map(Into::into).ok_or_else(|| E::custom("its size is not two whole numbers"))
}

/// Interprets the value of `segmentation`. All its polygons are one mask, however they are nested.
fn segmentation<E: Error>(value: Node<'_>) -> Result<Node<'_>, E> {
    let mut annotations = match value {
        Node::Text(text) if !text.is_empty() => return Ok(Node::Text(text)),
        // Tools write these for an annotation without a mask.
        Node::Text(_) | Node::Null | Node::Description(Description { id: None, size: None, .. }) => {
            Annotations::default()
        }
        value => value.into_annotations()?,
    };
    let list = &mut annotations.masks.list;
    if list.iter().all(|mask| matches!(mask, CocoMask::Polygons(_))) {
        let polygons =
            list.drain(..).flat_map(|mask| if let CocoMask::Polygons(polygons) = mask { polygons } else { Vec::new() });
        *list = vec![CocoMask::Polygons(polygons.collect())];
    }
    Ok(Node::Masks(annotations))
}

/// The list `images` of a COCO file, of which only the sizes are needed.
#[derive(Default)]
struct CocoImages {
    count: usize,
    with_size: Vec<Description>,
}

struct ImagesReader<'b>(&'b Budget);

impl<'de> DeserializeSeed<'de> for ImagesReader<'_> {
    type Value = CocoImages;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<CocoImages, D::Error> {
        deserializer.deserialize_seq(self)
    }
}

impl<'de> Visitor<'de> for ImagesReader<'_> {
    type Value = CocoImages;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a list of images")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<CocoImages, A::Error> {
        let mut images = CocoImages::default();
        while let Some(item) = list.next_element_seed(NodeReader(self.0))? {
            images.count += 1;
            self.0.check_at(images.count).map_err(A::Error::custom)?;
            if let Node::Description(image @ Description { size: Some(_), .. }) = item {
                images.with_size.push(image);
            }
        }
        Ok(images)
    }
}
