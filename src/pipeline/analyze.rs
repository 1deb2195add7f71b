//! Describing one picture: its Betti numbers and region tree, and on request its persistence and thinness.

use serde::Serialize;

use super::context::Context;
use super::report::{SourceReport, Topology};
use super::source::Source;
use super::{Error, Output};
use crate::measure::persistence::{self, Bar};
use crate::measure::thinness;

#[derive(Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct AnalyzeReport {
    source: SourceReport,
    topology: Topology,
    /// Components plus holes.
    order_of_connectivity: u32,
    /// Components, holes and the outside.
    region_count: usize,
    /// The region tree as a flat list, by id. A parent comes before its children, so a capped list is a tree too.
    regions: Vec<RegionReport>,
    #[serde(skip_serializing_if = "Option::is_none")]
    persistence: Option<PersistenceReport>,
    #[serde(skip_serializing_if = "Option::is_none")]
    thinness: Option<ThinnessReport>,
}

#[derive(Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
struct RegionReport {
    /// 0 is the outside; the rest follow the raster order of their first pixels.
    id: u32,
    /// Null for the outside.
    parent: Option<u32>,
    /// `outside`, `component` or `hole`.
    kind: &'static str,
    /// How many regions lie around it.
    depth: u32,
    area: u32,
    /// x, y, width and height.
    bbox: [u32; 4],
    /// With `include=thinness`; absent when it is above the cap.
    #[serde(skip_serializing_if = "Option::is_none")]
    thinness: Option<u32>,
}

/// The diagram as the foreground grows, in source pixels. Each list has the longest bars first.
#[derive(Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
struct PersistenceReport {
    component_count: usize,
    hole_count: usize,
    /// Dimension 0.
    components: Vec<BarReport>,
    /// Dimension 1.
    holes: Vec<BarReport>,
}

#[derive(Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
struct BarReport {
    birth: f64,
    /// Null for the component that never dies.
    death: Option<f64>,
}

/// The fewest pixels whose change alters the order of connectivity. Null means more than `cap`, or no such region.
#[derive(Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
struct ThinnessReport {
    cap: u32,
    /// Of the thinnest component.
    components: Option<u32>,
    /// Of the thinnest hole.
    holes: Option<u32>,
    background: Option<u32>,
}

pub(super) fn run(
    source: &Source,
    with_persistence: bool,
    with_thinness: bool,
    context: &Context,
) -> Result<Output, Error> {
    let (picture, limit) = (&source.picture, context.limits.max_list_length);
    let all = picture.regions().all();
    let thinness = with_thinness.then(|| thinness::measure(picture, context.budget)).transpose()?;
    let diagram = with_persistence
        .then(|| persistence::diagram(picture.bitmap(), picture.connectivity(), (1.0, 1.0), context.budget))
        .transpose()?;
    context.lap("measure");

    let mut regions: Vec<RegionReport> = Vec::new();
    for (id, region) in (0..).zip(all).take(limit) {
        let parent = (id > 0).then_some(region.parent);
        regions.push(RegionReport {
            id,
            parent,
            kind: parent.map_or("outside", |_| if region.foreground { "component" } else { "hole" }),
            depth: parent.map_or(0, |parent| regions[parent as usize].depth + 1),
            area: region.area,
            bbox: region.bbox.xywh(),
            thinness: thinness.as_ref().and_then(|values| values[id as usize]),
        });
    }
    let bars = |bars: &[Bar]| {
        bars.iter()
            .take(limit)
            .map(|bar| BarReport { birth: bar.birth, death: bar.death.is_finite().then_some(bar.death) })
            .collect()
    };
    let topology = source.report.topology;
    Ok(Output::of_report(&AnalyzeReport {
        source: source.report.clone(),
        topology,
        order_of_connectivity: topology.components + topology.holes,
        region_count: all.len(),
        regions,
        persistence: diagram.map(|diagram| PersistenceReport {
            component_count: diagram.components.len(),
            hole_count: diagram.holes.len(),
            components: bars(&diagram.components),
            holes: bars(&diagram.holes),
        }),
        thinness: thinness.map(|values| {
            let least = |foreground| {
                all.iter()
                    .zip(&values)
                    .skip(1)
                    .filter(|(region, _)| region.foreground == foreground)
                    .filter_map(|(_, value)| *value)
                    .min()
            };
            ThinnessReport { cap: thinness::CAP, components: least(true), holes: least(false), background: values[0] }
        }),
    }))
}
