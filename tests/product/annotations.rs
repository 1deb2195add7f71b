//! A PDF's thumbnail shows nothing that its page hides.

use crate::documents::pdf;
use crate::harness::*;

/// A page of five by three cells, of which the middle one is black.
const PAGE: &str = "40 20 20 20 re f";
const BLANK: &str = "..... ..... .....";
const UNCOVERED: &str = "..... ..#.. .....";

fn seen(service: &Service, file: &[u8]) -> String {
    service.post("/v1/thumbnail?width=5&dpi=72&method=area&foreground=dark&threshold=128", file).ok().art()
}

pub fn annotated(annotations: &str, streams: &[(String, Vec<u8>)]) -> Vec<u8> {
    pdf(&format!("/Annots[{annotations}]"), &[PAGE], streams)
}

/// An appearance that fills its rectangle with white. As the first stream of a file it is `3 0 R`.
fn white_form() -> (String, Vec<u8>) {
    ("/Subtype/Form/BBox[0 0 1 1]".into(), b"1 g 0 0 1 1 re f".into())
}

/// Puts further entries in the catalog. That spoils the file's offsets, so that its objects must be searched for.
pub fn with_catalog(file: Vec<u8>, entries: &str) -> Vec<u8> {
    String::from_utf8(file).unwrap().replace("/Type/Catalog", &format!("/Type/Catalog{entries}")).into()
}

#[test]
fn an_annotation_without_an_appearance_is_drawn_from_its_entries() {
    let service = Service::start();
    let top_row = "/QuadPoints[0 60 100 60 0 40 100 40]";
    let cases = [
        ("/Subtype/Square/IC[0 0 0]", "..... .###. ....."),
        ("/Subtype/Square/IC[1]/C[1]", BLANK),
        ("/Subtype/Square/C[0]/Border[0 0 10]", "..... .###. ....."),
        ("/Subtype/Square", UNCOVERED),
        ("/Subtype/Square/IC[1]/CA 0.2", UNCOVERED),
        ("/Subtype/Square/IC[1]/F 2", UNCOVERED),
        ("/Subtype/Circle/IC[0 0 0 0]/BS<</W 0>>", BLANK),
        ("/Subtype/Polygon/IC[0]/Vertices[0 0 20 0 20 60 0 60]", "#.... #.#.. #...."),
        ("/Subtype/PolyLine/BS<</W 20>>/Vertices[0 10 90 10 90 60]", "....# ..#.# #####"),
        ("/Subtype/Line/C[1]/BS<</W 20>>/L[0 30 100 30]", BLANK),
        ("/Subtype/Ink/BS<</W 20>>/InkList[[10 0 10 60][90 0 90 60]]", "#...# #.#.# #...#"),
        (&format!("/Subtype/Highlight/C[0 0 0]{top_row}"), "##### ..#.. ....."),
        ("/Subtype/Highlight/C[1 1 0]/QuadPoints[0 40 100 40 0 20 100 20]", UNCOVERED),
        ("/Subtype/Line/BS<</W 20>>/L[10 -10 90 -10]/LL 60", "##### #.#.# #...#"),
        ("/Subtype/PolyLine/BS<</W 10>>/Vertices[-100 30 100 30]/LE[/None/Square]/IC[0]", "..### ##### ..###"),
        ("/Subtype/FreeText/C[1 1 1]", BLANK),
        ("/Subtype/FreeText/BS<</W 10>>/DA(/Helv 9 Tf 1 1 1 rg)", BLANK),
        ("/Subtype/Text/C[0]", "..... .##.. ....."),
        ("/Subtype/FileAttachment", BLANK),
        ("/Subtype/Square/IC[0]/AS/On/AP<</N<<>>>>", "..... .###. ....."),
        ("/Subtype/Widget/FT/Btn/MK<</BG[0]>>", "..... .###. ....."),
        ("/Subtype/Link/Border[0 0 0]", UNCOVERED),
    ];
    for (entries, expected) in cases {
        assert_eq!(seen(&service, &annotated(&format!("<</Rect[20 20 80 40]{entries}>>"), &[])), expected, "{entries}");
    }
}

#[test]
fn annotations_lie_on_each_other_in_their_order_and_in_their_state() {
    let service = Service::start();
    let black = "<</Subtype/Square/IC[0]/Rect[20 20 80 40]>>";
    let white = |entries: &str| format!("<</Subtype/Stamp/Rect[40 20 80 40]{entries}>>");
    let plain = white("/AP<</N 3 0 R>>");
    let cases = [
        (format!("{black}{plain}"), "..... .#... ....."),
        (format!("{plain} null 99 0 R {black}"), "..... .###. ....."),
        (white("/AP<</N<</Only 3 0 R>>>>"), BLANK),
        (white("/AS/Yes/AP<</N<</Off 3 0 R>>>>").replace("Stamp", "Widget"), UNCOVERED),
    ];
    for (annotations, expected) in cases {
        assert_eq!(seen(&service, &annotated(&annotations, &[white_form()])), expected, "{annotations}");
    }
    let field = annotated(&plain.replace("Stamp", "Widget/MK<</BG[0]>>"), &[(white_form().0, b"n".to_vec())]);
    assert_eq!(seen(&service, &field), UNCOVERED);
    assert_eq!(seen(&service, &with_catalog(field, "/AcroForm<</NeedAppearances true>>")), "..... ..##. .....");
    let emptied = annotated(&plain.replace("Stamp", "Widget/FT/Tx/V()"), &[white_form()]);
    assert_eq!(seen(&service, &emptied), BLANK);
    assert_eq!(seen(&service, &with_catalog(emptied, "/AcroForm<</NeedAppearances true>>")), UNCOVERED);
}

#[test]
fn an_annotation_that_does_not_turn_with_its_page_hangs_from_its_corner() {
    let service = Service::start();
    for (look, streams) in [("/IC[0]", vec![]), ("/AP<</N 3 0 R>>", vec![(white_form().0, b"0 0 1 1 re f".to_vec())])] {
        let page = format!("/Rotate 180/Annots[<</Subtype/Square/F 16/Rect[40 0 80 20]{look}>>]");
        assert_eq!(seen(&service, &pdf(&page, &[""], &streams)), "..... ...## .....", "{look}");
    }
}

#[test]
fn an_annotation_shows_only_while_its_layer_does() {
    let service = Service::start();
    // Any object can stand for a layer. The form is the one that is off, and the catalog the one that is on.
    let layers = "/OCProperties<</OCGs[1 0 R 3 0 R]/D<</OFF[3 0 R]>>>>";
    let cases = [
        ("1 0 R", BLANK),
        ("3 0 R", UNCOVERED),
        ("<</Type/OCMD/OCGs[1 0 R 3 0 R]>>", BLANK),
        ("<</Type/OCMD/OCGs[1 0 R 3 0 R]/P/AllOn>>", UNCOVERED),
        ("<</Type/OCMD/VE[/And 1 0 R[/Not 3 0 R]]>>", BLANK),
        ("<</Type/OCMD/VE[/Not 1 0 R]>>", UNCOVERED),
    ];
    for (layer, expected) in cases {
        let file =
            annotated(&format!("<</Subtype/Stamp/Rect[20 20 80 40]/AP<</N 3 0 R>>/OC {layer}>>"), &[white_form()]);
        assert_eq!(seen(&service, &with_catalog(file, layers)), expected, "{layer}");
    }
}

#[test]
fn a_scan_is_not_read_past_what_covers_or_clips_it() {
    let service = Service::start();
    let black = [("/Subtype/Image/Width 100/Height 60/ImageMask true".to_owned(), vec![0; 13 * 60])];
    let scan = |page: &str, clip: &str| pdf(page, &[&format!("{clip} 100 0 0 60 0 0 cm /X0 Do")], &black);
    let covered = scan("/Annots[<</Subtype/Square/IC[1]/C[1]/Rect[40 20 60 40]>>]", "");
    let with_hole = scan("", "0 0 100 60 re 40 20 20 20 re W* n");
    let with_pinhole = scan("", "0 0 100 60 re 40 20 2 2 re W* n");
    for file in [covered, with_hole, with_pinhole] {
        assert_eq!(service.report("foreground=dark", &file)["source"]["topology"]["holes"], 1);
    }
    let faded = "/Resources<</XObject<</X0 3 0 R>>/ExtGState<</G<</TR<</FunctionType 2/N 1/Domain[0 1]/C0[1]>>>>>>>>";
    let report = service.report("foreground=dark&threshold=128", &scan(faded, "/G gs"));
    assert_eq!(report["source"]["topology"]["components"], 0);
    let whole = scan("/Annots[<</Subtype/Link/Rect[9 9 20 20]>>]", "0 0 100 60 re W n");
    assert!(service.report("", &whole)["source"]["dpi"].is_null(), "this one is still read as it is stored");
}

#[test]
fn a_page_is_refused_if_what_covers_it_cannot_be_drawn() {
    let service = Service::start();
    let stamp = |entries: &str| format!("<</Subtype/Stamp/Rect[20 20 80 40]{entries}>>");
    let without_box = ("/Subtype/Form".to_owned(), white_form().1);
    let layered = |entries: &str| {
        let file = annotated(&stamp("/AP<</N 3 0 R>>"), &[(white_form().0 + entries, white_form().1)]);
        with_catalog(file, "/OCProperties<</OCGs[1 0 R]/D<</OFF[1 0 R]>>>>")
    };
    let cases = [
        (annotated(&stamp(""), &[]), "a stamp without an appearance"),
        (annotated(&stamp("/AP<</N 3 0 R>>"), &[without_box]), "appearance is damaged"),
        (layered("/OC 1 0 R"), "appearance is damaged"),
        (layered("/OC<</Type/OCMD/OCGs 1 0 R/VE[/Not 1 0 R]>>"), "a rule on layers"),
        (layered("/Resources<</Properties<</Layer<</Type/OCMD/OCGs 1 0 R>>>>>>"), "a rule on layers"),
    ];
    for (file, cause) in cases {
        service.post("/v1/thumbnail", &file).problem(415, "unsupported_format", cause);
    }
    let note = annotated("<</Subtype/FreeText/Rect[20 20 80 40]/Contents<FEFF4ED8>>>", &[]);
    assert_eq!(service.report("dpi=72", &note)["warnings"][0]["code"], "drawing_incomplete");
}

#[test]
fn what_can_cover_nothing_is_no_reason_to_refuse_a_page() {
    let service = Service::start();
    let empty = [(String::new(), Vec::new())];
    for entries in ["/Rect[50 30 50 30]", "/Rect[200 0 300 60]", "/Rect[20 20 80 40]/AP<</N 3 0 R>>"] {
        assert_eq!(seen(&service, &annotated(&format!("<</Subtype/Stamp{entries}>>"), &empty)), UNCOVERED, "{entries}");
    }
    let unused = "/Unused<</Type/OCMD/VE[/Not 1 0 R]>>/OCProperties<</OCGs[1 0 R]/D<<>>>>";
    assert_eq!(seen(&service, &with_catalog(annotated("", &[]), unused)), UNCOVERED);
}
