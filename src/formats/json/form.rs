//! A JSON object that holds a whole request: `{"image": "…", "other": "…", "width": 64}`.

use std::fmt;

use serde::de::{DeserializeSeed, Deserializer, Error, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::object::Members;
use super::value::{Node, NodeReader, read_whole};
use crate::budget::Budget;
use crate::formats::input::Input;
use crate::formats::text;
use crate::samples::Result;

/// The images of such an object.
pub(crate) struct Form {
    /// `None` if the member `image` is null.
    pub(crate) image: Option<Result<Input<'static>>>,
    pub(crate) second: Option<Result<Input<'static>>>,
    /// Whether the object is COCO masks itself, so that its other members may belong to an annotation.
    pub(crate) is_masks: bool,
    /// Whether those masks get their size from the members `width` and `height`, which are then no parameters.
    pub(crate) is_sized_by_sides: bool,
}

/// A callback that gets the name and the text of each member that holds no image.
type OnMember<'a, 'f> = &'f mut dyn FnMut(String, &'a RawValue);

impl Form {
    /// Whether a body starts as a JSON object does.
    pub(crate) fn begins(body: &[u8]) -> bool {
        text::start_of(body).starts_with(b"{")
    }

    /// Reads a body. `second` is the name of the member that may hold a second image.
    pub(crate) fn read<'a>(
        body: &'a [u8],
        second: Option<&str>,
        on_member: OnMember<'a, '_>,
        budget: &Budget,
    ) -> Result<Self> {
        let reader = FormReader { second, on_member, budget };
        read_whole(text::start_of(body), budget, |parser| parser.deserialize_map(reader))
    }
}

struct FormReader<'a, 'f> {
    second: Option<&'f str>,
    on_member: OnMember<'a, 'f>,
    budget: &'f Budget,
}

impl<'a> Visitor<'a> for FormReader<'a, '_> {
    type Value = Form;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(self, mut object: A) -> Result<Form, A::Error> {
        let mut members = Members::new(self.budget);
        let mut images = [None, None];
        while let Some(name) = object.next_key::<String>()? {
            let is_second = self.second.is_some_and(|second| second.eq_ignore_ascii_case(name.trim()));
            if is_second || name == "image" {
                let image = object.next_value_seed(UnlessNull(NodeReader(self.budget)))?;
                if images[usize::from(is_second)].replace(image).is_some() {
                    return Err(A::Error::custom(format_args!("it has {:?} twice", name.trim())));
                }
            } else if let Some(value) = members.read(&name, &mut object)? {
                (self.on_member)(name, value);
            }
        }
        let is_masks = members.are_masks();
        let [image, second] = images;
        let image = match image {
            // The member is there, and is null.
            Some(None) if !is_masks => None,
            image => Some(members.with_image(image.flatten()).into_node()?),
        };
        let is_sized_by_sides = is_masks && matches!(&image, Some(Node::Masks(masks)) if masks.is_sized_by_sides);
        let input = |node: Option<Node<'_>>| -> Result<_, A::Error> {
            Ok(node.map(Node::into_content).transpose()?.map(text::input_of))
        };
        Ok(Form { image: input(image)?, second: input(second.flatten())?, is_masks, is_sized_by_sides })
    }
}

/// Reads an image or null. Generated clients send null for an image that they were not given.
struct UnlessNull<'b>(NodeReader<'b>);

impl<'de> DeserializeSeed<'de> for UnlessNull<'_> {
    type Value = Option<Node<'de>>;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        deserializer.deserialize_option(self)
    }
}

impl<'de> Visitor<'de> for UnlessNull<'_> {
    type Value = Option<Node<'de>>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("an image or null")
    }

    fn visit_none<E: Error>(self) -> Result<Self::Value, E> {
        Ok(None)
    }

    fn visit_some<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        self.0.deserialize(deserializer).map(Some)
    }
}
