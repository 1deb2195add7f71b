//! What the `Accept` header of a request allows. `docker/nginx.conf` sorts clients into the same groups.

use axum::http::{HeaderMap, header};

use crate::pipeline::options::Accepted;

/// Each media range in lower case, and whether its quality is above zero.
pub(super) struct Accept(Vec<(String, bool)>);

impl Accept {
    pub(super) fn of(headers: &HeaderMap) -> Self {
        let lists = headers.get_all(header::ACCEPT).iter().filter_map(|list| list.to_str().ok());
        let offers = lists.flat_map(|list| list.split(',')).filter_map(|offer| {
            let mut parts = offer.split(';').map(str::trim);
            let range = parts.next().filter(|range| !range.is_empty())?.to_ascii_lowercase();
            let quality = parts.find_map(|part| part.strip_prefix("q=")?.parse::<f32>().ok()).unwrap_or(1.0);
            Some((range, quality > 0.0))
        });
        Self(offers.collect())
    }

    /// Of the ranges that match a type, the most specific one decides. `None` if the header has none of them.
    fn allows(&self, ranges: &[&str]) -> Option<bool> {
        ranges
            .iter()
            .find_map(|range| self.0.iter().find(|(offered, _)| offered == range))
            .map(|&(_, is_allowed)| is_allowed)
    }

    /// Whether it allows JSON and no image. Libraries such as axios list JSON first in every request, so its rank says
    /// nothing of what the caller wants.
    pub(super) fn takes_only_json(&self) -> bool {
        let names_an_image = || self.0.iter().any(|(range, is_allowed)| *is_allowed && range.starts_with("image/"));
        let allows_image = self.allows(&["image/png", "image/*", "*/*"]).unwrap_or_else(names_an_image);
        !allows_image && self.allows(&["application/json", "application/*", "*/*"]) == Some(true)
    }

    /// The best format that the client can show. Browsers that cannot show WebP send wildcards too, so WebP has to be
    /// named.
    pub(super) fn best_for_pictures(&self) -> Accepted {
        let allows_jpeg = self.allows(&["image/jpeg", "image/*", "*/*"]);
        if self.allows(&["image/webp"]) == Some(true) {
            Accepted::Webp
        } else if allows_jpeg.unwrap_or(self.0.is_empty()) {
            Accepted::Jpeg
        } else {
            Accepted::Png
        }
    }
}

#[cfg(test)]
mod tests {
    use axum::http::HeaderValue;

    use super::*;

    fn parsed(accept: &'static str) -> Accept {
        Accept::of(&HeaderMap::from_iter([(header::ACCEPT, HeaderValue::from_static(accept))]))
    }

    #[test]
    fn webp_must_be_named_and_jpeg_not_ruled_out() {
        let cases = [
            ("image/avif,image/webp,image/apng,image/svg+xml,image/*,*/*;q=0.8", Accepted::Webp),
            ("Image/WebP; q=0.5", Accepted::Webp),
            ("image/webp;q=0, */*", Accepted::Jpeg),
            ("image/png,image/svg+xml,image/*;q=0.8,*/*;q=0.5", Accepted::Jpeg),
            ("*/*", Accepted::Jpeg),
            ("", Accepted::Jpeg),
            ("image/png", Accepted::Png),
            ("image/jpeg;q=0, */*", Accepted::Png),
        ];
        for (accept, expected) in cases {
            assert_eq!(parsed(accept).best_for_pictures(), expected, "{accept}");
        }
    }

    #[test]
    fn json_is_chosen_only_when_no_image_is_accepted() {
        let cases = [
            ("*/*", false),
            ("application/json", true),
            ("application/json, text/plain, */*", false),
            ("application/json, text/plain", true),
            ("application/json, image/*;q=0, */*", true),
            ("application/json, image/webp", false),
            ("image/png, application/json", false),
            ("image/png;q=0.5, application/json", false),
            ("application/json;q=0.1, image/*", false),
            ("application/json;q=0", false),
            ("text/html,image/avif,*/*;q=0.8", false),
        ];
        for (accept, expected) in cases {
            assert_eq!(parsed(accept).takes_only_json(), expected, "{accept}");
        }
    }
}
