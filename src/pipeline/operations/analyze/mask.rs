//! Describing a mask: its Betti numbers and region tree, and on request its persistence and thinness.

use serde::Serialize;

use super::run::Analyzable;
use crate::measure::persistence::{self, Bar};
use crate::measure::thinness;
use crate::methods::baseline;
use crate::pipeline::options::{self, Measures};
use crate::pipeline::report::{Report, Reportable, SourceReport};
use crate::pipeline::shrink::Outcome;
use crate::pipeline::source::{Binary, PictureKind, Source};
use crate::pipeline::{Advice, Context, Result, Topology};
use crate::raster::Grid;
use crate::topology::Picture;

#[derive(Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub(crate) struct AnalyzeReport {
    source: SourceReport,
    /// When a size was given: the report of the thumbnail, which is then what all the fields below describe.
    #[serde(skip_serializing_if = "Option::is_none")]
    thumbnail: Option<Report>,
    /// When a size was given: whether the thumbnail has the topology of the source.
    #[serde(skip_serializing_if = "Option::is_none")]
    topology_preserved: Option<bool>,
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
    /// Doubts about whether the image was read as its owner meant.
    warnings: Vec<Advice>,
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
    /// In source pixels.
    area: u32,
    /// x, y, width and height in source pixels.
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

impl PersistenceReport {
    /// Counts all bars, and lists the first `limit` of each dimension.
    fn new(components: &[Bar], holes: &[Bar], limit: usize) -> Self {
        let report = |bar: &Bar| BarReport { birth: bar.birth, death: bar.death.is_finite().then_some(bar.death) };
        let listed = |bars: &[Bar]| bars.iter().take(limit).map(report).collect();
        Self {
            component_count: components.len(),
            hole_count: holes.len(),
            components: listed(components),
            holes: listed(holes),
        }
    }
}

#[derive(Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
struct BarReport {
    birth: f64,
    /// Null for the component that never dies.
    death: Option<f64>,
}

/// The fewest pixels whose change alters the order of connectivity. Null means more than `cap`, or no such region.
/// For a thumbnail, these are its own pixels.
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

impl ThinnessReport {
    /// Sums up `values`, which has the thinness of each region of the picture, with the outside first.
    fn new(picture: &Picture, values: &[Option<u32>]) -> Self {
        let least = |foreground| {
            let inside = picture.regions().all().iter().zip(values).skip(1);
            inside.filter(|(region, _)| region.foreground == foreground).filter_map(|(_, value)| *value).min()
        };
        Self { cap: thinness::CAP, components: least(true), holes: least(false), background: values[0] }
    }
}

impl Analyzable for Binary {
    fn describe(
        source: &Source<Self>,
        thumbnail: Option<&Outcome<Self>>,
        measures: Measures,
        context: &Context,
    ) -> Result<impl Serialize> {
        let budget = context.budget;
        let limit = context.limits.max_list_length;
        let picture = thumbnail.map_or(&source.picture, |outcome| &outcome.picture);
        let full = source.picture.size();
        // A side that was stretched beyond the source's is described as it was before.
        let unstretched =
            |size| Picture::new(baseline::nearest(picture.bitmap(), size, budget)?, picture.connectivity(), budget);
        let size = picture.size().clamped(full);
        let picture = if size == picture.size() { picture } else { &unstretched(size)? };
        let cell_width = f64::from(full.width()) / f64::from(size.width());
        let cell_height = f64::from(full.height()) / f64::from(size.height());
        let cell = (cell_width, cell_height);
        let thinness = measures.thinness.then(|| thinness::measure(picture, budget)).transpose()?;
        let diagram =
            measures.persistence.then(|| persistence::diagram(picture.bitmap(), picture.connectivity(), cell, budget));
        let diagram = diagram.transpose()?;
        let all = picture.regions().all();
        let grid = options::grid(full, size);
        let areas =
            if size == full { all.iter().map(|region| region.area).collect() } else { areas(picture, &grid, context)? };

        let mut regions: Vec<RegionReport> = Vec::new();
        for (id, region) in (0..).zip(all).take(limit) {
            let parent = (id > 0).then_some(region.parent);
            regions.push(RegionReport {
                id,
                parent,
                kind: parent.map_or("outside", |_| if region.foreground { "component" } else { "hole" }),
                depth: parent.map_or(0, |parent| regions[parent as usize].depth + 1),
                area: areas[id as usize],
                bbox: source.frame.to_original(grid.to_source(region.bbox)).xywh(),
                thinness: thinness.as_ref().and_then(|values| values[id as usize]),
            });
        }
        let topology = Topology::from(picture.regions().betti());
        Ok(AnalyzeReport {
            source: SourceReport::new(source, context),
            thumbnail: thumbnail.map(|outcome| Self::report(source, outcome, context)).transpose()?,
            topology_preserved: thumbnail.map(|outcome| outcome.verdict.preserved),
            topology,
            order_of_connectivity: topology.components + topology.holes,
            region_count: all.len(),
            regions,
            persistence: diagram.map(|diagram| PersistenceReport::new(&diagram.components, &diagram.holes, limit)),
            thinness: thinness.map(|values| ThinnessReport::new(picture, &values)),
            warnings: thumbnail.map_or_else(|| Self::warnings(source), |outcome| outcome.warnings.clone()),
        })
    }
}

/// The area of each region of a thumbnail, counted in the source pixels that lie under its cells.
fn areas(cells: &Picture, grid: &Grid, context: &Context) -> Result<Vec<u32>> {
    let mut areas = vec![0; cells.regions().all().len()];
    let edges = grid.columns.edges();
    for y in 0..cells.size().height() {
        context.budget.check_every(16, y as usize)?;
        for run in cells.regions().runs(y) {
            areas[run.region as usize] += (edges[run.end as usize] - edges[run.start as usize]) * grid.rows.extent(y);
        }
    }
    Ok(areas)
}
