//! Names every public Rust item of the release, with its types. It only has to compile.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::time::Duration;

use image::{DynamicImage, GrayImage};
use topothumb::*;

fn is_plain<T: Clone + std::fmt::Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>(_: &T) {}

fn options() -> Result<Options, Error> {
    let _: [Options; 3] = [
        Options::default(),
        Options::from_parameters([("width", "8")])?,
        Options::from_compare_parameters(vec![(String::new(), String::new())])?,
    ];
    let _ = [Fit::Inside, Fit::Fill, Fit::Contain, Fit::Cover, Fit::default()];
    let _ = [Method::Auto, Method::Ip, Method::Acn, Method::Mask, Method::Dilation, Method::Area, Method::Nearest];
    let _ = [Objective::Balanced, Objective::Iou, Objective::Window, Objective::Strokes];
    let _ = [OnLoss::Allow, OnLoss::Fail, OnLoss::Grow];
    let _ = [Render::Binary, Render::Smooth, Render::Components, Render::Diff, Render::Labels, Render::Colors];
    let _ = [Format::Png, Format::Json, Format::Webp, Format::Tiff, Format::Rle, Format::default()];
    let _ = ([Render::Natural, Render::Outline], [Format::Jpeg, Format::Svg, Format::Geojson, Format::Cog]);
    let (Connectivity::Eight | Connectivity::Four) = Connectivity::default();
    let limits = Limits::default();
    let _: [u64; 4] = [limits.max_upload_bytes, limits.max_pixels, limits.max_runs, limits.max_output_pixels];
    let _: [usize; 2] = [limits.max_changes, limits.max_list_length];
    let _: (u64, u64, bool) = (limits.max_points, limits.max_drawing_bytes, limits.documents);
    limits.check_size(1u64, 1u64)?;
    let budget = Budget::within(Duration::ZERO).single_threaded().cancelled_when(|| false);
    budget.cancel();
    let sized = Options::new().factor(2f64).factors(2f64, 3f64).width(1u32).height(1u32).fit(Fit::Fill).dpr(2f64);
    let framed = sized.crop(0u32, 0u32, 1u32, 1u32).trim(true).padding(1u32);
    let tuned = framed.method(Method::default()).objective(Objective::Iou).foreground_weight(2f64).reach(1u32);
    let read = tuned.on_loss(OnLoss::Grow).connectivity(Connectivity::Four).min_area(1u32).ignore(vec![1i64]);
    let drawn = read.render(Render::default()).color([0u8; 4]).background([0u8; 4]).zoom(1u32);
    let drawn = drawn.stroke(1u32).tolerance(1f64);
    is_plain(&drawn);
    Ok(drawn.time_limit(Duration::ZERO).limits(limits).budget(budget).budget(Budget::unlimited()))
}

fn findings(verdict: &Verdict, advice: &Advice, mapping: Mapping, error: &Error) {
    let _: (bool, Topology, usize) = (verdict.preserved, verdict.result, verdict.change_count);
    let _: (u32, u32, i64) = (verdict.source.components, verdict.source.holes, verdict.source.euler);
    let change: &Change = &verdict.changes[0];
    let _: (ChangeKind, [u32; 4], u32, Option<Class>) = (change.kind, change.bbox, change.area, change.class);
    let _ = [ChangeKind::Lost, ChangeKind::Merged, ChangeKind::Split, ChangeKind::Created];
    let (RegionKind::Component | RegionKind::Hole) = change.region;
    let _: (&'static str, &String, &Vec<String>) = (advice.code, &advice.detail, &advice.remedies);
    let _: ([[u32; 4]; 2], [[f64; 2]; 2]) = ([mapping.crop, mapping.placed], [mapping.scale, mapping.offset]);
    let _: (ErrorCode, &[String], &dyn std::error::Error) = (error.code(), error.remedies(), error);
    let _ = [ErrorCode::BadParameter, ErrorCode::BadImage, ErrorCode::TooLarge, ErrorCode::UnsupportedFormat];
    let _ = [ErrorCode::Infeasible, ErrorCode::TopologyLost, ErrorCode::TimeLimit];
    let _ = serde_json::to_string(&(verdict, advice, mapping, error));
}

fn masks(image: &DynamicImage, gray: &GrayImage, options: &Options) -> Result<(), Error> {
    let (mask, other) = (Mask::from_fn(1, 1, |_: u32, _: u32| true)?, Mask::from_slice(1, 1, &[1u8])?);
    let _: [Mask; 2] = [Mask::try_from(image)?, Mask::try_from(gray)?];
    let _: (DynamicImage, GrayImage, bool) = ((&mask).into(), (&mask).into(), mask == other);
    let _: (u32, u32, bool, Vec<u8>) = (mask.width(), mask.height(), mask.get(0, 0), mask.to_vec());
    let made: Thumbnail = shrink(&mask, options)?;
    let _: (&Mask, &Verdict, DynamicImage, bool) = (made.mask(), made.verdict(), made.to_image(), made.was_cut_short());
    let (report, _): (&Report, Vec<u8>) = (made.report(), made.encode(Format::Png)?);
    let _: (&'static str, Option<Mapping>, &Vec<String>) = (report.method, report.mapping, &report.hints);
    let _: ([&Vec<Advice>; 2], String, bool) =
        ([&report.warnings, &report.suggestions], report.to_json(), report.is_optimal());
    let Similarity { iou, dice, iou_ceiling, max_retreat, .. } = report.similarity;
    let _: (f64, f64, Option<f64>, Option<u32>) = (iou, dice, iou_ceiling, max_retreat);
    let _: (Option<bool>, Mask, Output) = (report.frame_preserved, resize(&mask, options)?, trace(&mask, options)?);
    let found: Comparison = compare(&mask, &other, options)?;
    let _: (&Verdict, Similarity, String) = (&found.verdict, found.similarity, found.to_json());
    is_plain(&(verify(&mask, &other)?, mask, made, found));
    Ok(())
}

fn label_maps<T: Label>(value: T, options: &Options) -> Result<(), Error> {
    let (map, other) = (LabelMap::from_fn(1, 1, |_: u32, _: u32| value)?, LabelMap::from_slice(1, 1, &[value])?);
    let _: (u32, u32, Option<T>, bool) = (map.width(), map.height(), map.get(0, 0), map == other);
    let _: [Vec<T>; 2] = [map.classes(), map.to_vec()];
    let made: ClassThumbnail<T> = shrink_classes(&map, options)?;
    let _: (&LabelMap<T>, &Verdict, bool) = (made.map(), made.verdict(), made.was_cut_short());
    match made.to_image() {
        ClassImage::Values(values) => drop::<LabelMap<T>>(values),
        ClassImage::Colors(colours) => drop::<LabelMap<[u8; 4]>>(colours),
    }
    let (report, _): (&ClassReport, Vec<u8>) = (made.report(), made.encode(Format::Png)?);
    let _: (&'static str, Mapping, &Vec<String>) = (report.method, report.mapping, &report.hints);
    let _: ([&Vec<Advice>; 2], String) = ([&report.warnings, &report.suggestions], report.to_json());
    let found: ClassComparison = compare_classes(&map, &other, options)?;
    let _: (&Verdict, &Vec<Class>, String) = (&found.verdict, &found.invented_classes, found.to_json());
    let [all, _]: [&ClassFindings; 2] = [&report.findings, &found.findings];
    let _: (bool, &Vec<Change>, &Vec<Class>) = (all.topology_preserved, &all.changes, &all.lost_classes);
    let _: [usize; 3] = [all.change_count, all.class_count, all.contact_count];
    let ClassSimilarity { pixel_accuracy, mean_iou, .. } = all.similarity;
    let _: (bool, u32) = (all.frame_preserved, all.similarity.max_retreat);
    let _: (LabelMap<T>, Output) = (resize_classes(&map, options)?, trace_classes(&map, options)?);
    let ClassSummary { class, ignored, preserved, source, result, iou, .. } = all.classes[0];
    let _: ([f64; 3], [bool; 2], ClassCounts) = ([pixel_accuracy, mean_iou, iou], [ignored, preserved], result);
    let _: [u32; 3] = [source.pixels, source.components, source.holes];
    let _: (Option<i128>, Option<[u8; 4]>, String) = (class.integer(), class.rgba(), class.to_string());
    let Contact { kind: ContactChange::Created | ContactChange::Lost, classes: [_, _], .. } = all.contacts[0];
    Ok(())
}

fn labels(options: &Options) -> Result<(), Error> {
    let _ = (label_maps::<bool>, label_maps::<[u8; 3]>, label_maps::<[u8; 4]>, label_maps::<usize>);
    let _ = (label_maps::<u8>, label_maps::<u16>, label_maps::<u32>, label_maps::<u64>, label_maps::<isize>);
    let _ = (label_maps::<i8>, label_maps::<i16>, label_maps::<i32>, label_maps::<i64>);
    let map = LabelMap::from_slice(1, 1, &[0u8])?;
    is_plain(&(shrink_classes(&map, options)?, compare_classes(&map, &map, options)?, map));
    Ok(())
}

fn files(file: &[u8]) -> Result<(), Error> {
    use Operation::*;
    let request = Request::new([Thumbnail, Analyze, Compare, Magnify, Rotate, Gray, Paths][0], [("page", "1")])?;
    let _: Request = Request::on_base([("width", "8")])?;
    let output: Output = request.run(&[file], &Limits::default(), &Budget::within(request.time_limit()))?;
    let _: (&[u8], &'static str, &str) = (output.body(), output.content_type(), output.report());
    let _: (Option<(u32, u32)>, Option<bool>) = (output.image_size(), output.topology_preserved());
    let _: (Option<(Topology, Topology)>, &[Advice]) = (output.topologies(), output.warnings());
    is_plain(&(output.was_cut_short(), output, request, thumbnail(file, [("width", "8")])?));
    Ok(())
}
