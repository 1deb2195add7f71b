//! The tuning numbers of `auto`, each with what it trades.
//!
//! Work is counted and not timed, so that a picture never depends on the machine or its load. A *step* is one node of
//! the search for a chain of flips, and a *visit* is one look of annealing at one cell. Each takes some nanoseconds.

use crate::raster::Size;

// Conflicts while lines are merged.

/// The most steps for one conflict, by how much room the regions have. With ample room a short search nearly always
/// succeeds. In a tight picture a longer one saves many regions. In an overloaded one it would only waste time.
pub(super) const AMPLE_DEPTH: u32 = 1000;
pub(super) const TIGHT_DEPTH: u32 = 5000;
pub(super) const OVERLOADED_DEPTH: u32 = 100;
/// Steps for a first look at a conflict. All conflicts of a row get one before any gets more, since solving one often
/// solves its neighbours.
pub(super) const QUICK_STEPS: u64 = 30;
/// Each small region that might be given up to end a conflict gets the depth divided by this.
pub(super) const VICTIM_DEPTH_DIVISOR: u64 = 32;
/// Each pass may spend this many steps, and as many again spread over its rows. More helps small, crowded pictures.
pub(super) const STEPS_PER_PASS: u64 = 200_000;
/// Each pass may also spend one search of full depth for every so many source pixels, which keeps the time linear.
pub(super) const PIXELS_PER_SEARCH: u64 = 6000;
/// The share of the time left that searches may take while merging. Merging itself needs the rest to finish.
pub(super) const MERGE_TIME_SHARE: f64 = 0.6;
/// `balanced` merges a source of this many pixels in two parts, which an idle core can share. That adds about a tenth to
/// the work, which a loaded service would not get back on an ordinary page.
pub(super) const PIXELS_FOR_TWO_PARTS: usize = 16_000_000;
/// Caps on the length of a chain, tried in turn.
pub(super) const CHAIN_LENGTHS: [usize; 8] = [2, 3, 4, 6, 8, 11, 15, 22];
/// The work of a likely conflict, in words merged, by which a pass is cut into two parts of equal work.
pub(super) const CONFLICT_COST: u32 = 100;
/// How many rows on either side of the seam between two parts are worked on again.
pub(super) const SEAM_ROWS: u32 = 6;

// Room, in cells within reach of ink for each region. A dot needs four cells when packed perfectly, and a ring twelve.

/// Below this, only a regular pattern fits.
pub(super) const OVERLOADED_ROOM: u64 = 5;
/// Below this, regions fit only if they are moved about.
pub(super) const TIGHT_ROOM: u64 = 13;
/// With fewer regions than this, each one is worth more than the look of the whole, and no picture is a crowd.
pub(super) const MANY_REGIONS: usize = 100;

// Bringing regions back at the final size.

/// The largest area, in cells, of which one cell is a fair likeness. Larger regions never come back as dots.
pub(super) const DOT_CELLS: u32 = 4;
/// Steps for one cell that was pushed beyond its reach.
pub(super) const RECALL_STEPS: u32 = 2000;
/// Steps for all missing regions together. This bounds the time of a picture that cannot be exact.
pub(super) const REINSERTION_STEPS: i64 = 10_000_000;
/// Steps in vain that end a round on a large source with ample room, where what is missing lies in a few dense spots.
pub(super) const REINSERTION_PATIENCE: i64 = 25_000;
/// How many other dots one missing region may ask to move. More finds room in denser crowds, and takes longer.
pub(super) const MAX_DISPLACED: usize = 24;
/// What the work of reinsertion other than searching takes, in steps.
pub(super) const STEPS_TO_LIST_PLACES: i64 = 100;
pub(super) const STEPS_TO_TRY_A_CHAIN: i64 = 10;
/// The largest piece, in cells, that is erased when it stands for no region.
pub(super) const MAX_STRAY_PIECE: u32 = 4;

/// One try for every missing region.
#[derive(Clone, Copy)]
pub(super) struct ReinsertionRound {
    pub(super) steps_per_place: u32,
    /// Whether the dot of a smaller region may be erased to make room.
    pub(super) evicts: bool,
    pub(super) is_last: bool,
}

/// Most regions find room at once, so cheap rounds come first, and only what is left gets a deep search.
pub(super) fn reinsertion_rounds(depth: u32) -> [ReinsertionRound; 3] {
    [
        ReinsertionRound { steps_per_place: 15, evicts: false, is_last: false },
        ReinsertionRound { steps_per_place: 125, evicts: true, is_last: false },
        ReinsertionRound { steps_per_place: (depth / 2).max(AMPLE_DEPTH), evicts: false, is_last: true },
    ]
}

/// A small source that has at most this many changes is merged again by other plans. With more, that rarely pays.
pub(super) const FEW_LOSSES: usize = 8;

// What the other objectives give up.

/// When a large region is lost, those this many times smaller are blamed for crowding it out.
pub(super) const BLAME_RATIO: u32 = 16;
/// A region is prominent if this many of it would fill the picture.
pub(super) const PROMINENCE: usize = 2000;
/// Below this share of the best IoU, a crowded map gets gains for the IoU that it has.
pub(super) const RELEVELLING_SHARE: f64 = 0.9;
/// From this many regions on, a loss of a fifth is already a collapse; below, it takes half.
pub(super) const PAGE_OF_REGIONS: usize = 1000;
/// Components at least this many cells long, or too large for a dot, keep their topology even on a crowded page.
pub(super) const MAJOR_LENGTH: u32 = 6;
/// How far, in cells, a lost region spreads the crowd.
pub(super) const CROWD_SPREAD: u32 = 6;
/// One flip can clear the way for its neighbour's, so following the ink goes round this often.
pub(super) const CROWD_PASSES: u32 = 3;

// What `balanced` gives up.

/// A large source with less room than this has never been found exact, so it is not tried.
pub(super) const HOPELESS_ROOM: u64 = 10;
/// Nor has one in which merging lost this many regions. Lower is faster, and may miss an exact picture.
pub(super) const HOPELESS_LOSSES: u32 = 32;
/// When merging has harmed regions of a visible size this often, they are a crowd that will be pooled in any case, and
/// deep searches stop. Lower is faster on hatching and fine print, and may lose regions elsewhere in the picture.
pub(super) const HOPELESS_FORCED_FLIPS: u32 = 500;
/// A picture that is not exact is a crowd if it has less room than this for each region that is not noise. Higher
/// pools more text, which looks better but loses more letters.
pub(super) const CROWD_ROOM: u64 = 14;
/// In such a picture, the parts with less room than this are pooled.
pub(super) const DENSE_ROOM: u64 = 28;
/// Any picture is pooled where this many regions of a visible size were lost within three tiles.
pub(super) const LOSSES_IN_A_CROWD: u32 = 6;
/// A picture that keeps less than this share of the best IoU has its hatching pooled too, and an exact one gives way to
/// one without dust that it falls so far short of. Higher is closer to an ordinary resize, and loses more regions.
pub(super) const LEAST_FAITHFUL_SHARE: f64 = 0.8;
/// Up to this many specks are shown as dots if they lie apart. More would look like noise.
pub(super) const FEW_SPECKS: usize = 32;
/// Or where a long region was lost and this many cells were pushed aside.
pub(super) const PUSHES_IN_A_CROWD: u32 = 24;
/// Regions that span at least this many cells keep their topology even in a crowd: rules, frames, figures, headlines.
pub(super) const MAJOR_SPAN: u32 = 6;
/// Where long regions crowd each other, only those of at least this span do.
pub(super) const LONG_MINOR_SPAN: u32 = 48;
/// Regions of less than a cell divided by this are noise, and do not make a crowd of their neighbours.
pub(super) const NOISE_DIVISOR: u32 = 4;
/// Hatching is an area of mixed cells that reaches this far from some cell in every direction.
pub(super) const HATCHING_MARGIN: u32 = 2;

// Thin parts.

/// A region that spans this many cells reads as a line, however little of them it covers.
pub(super) const LONG_SPAN: u32 = 3;
/// How far, in cells, any source pixel may be from a cell of its colour.
pub(super) const MAX_RETREAT: u32 = 2;
/// How far a thin part may be. It is less, or else every second wall of a maze could go.
pub(super) const MAX_THIN_RETREAT: u32 = 1;
/// Steps for making room for one cell of a part that has retreated. Every place gets the first before any gets more.
pub(super) const REGROWTH_STEPS: [u32; 3] = [12, 200, 2000];

// Annealing. More visits give a higher IoU, by less and less.

/// Visits for a source of up to a megapixel.
const SMALL_VISITS: u64 = 300_000;
/// Visits for a larger one, which also gets one for every [`PIXELS_PER_VISIT`].
const LARGE_VISITS: u64 = 120_000;
const PIXELS_PER_VISIT: u64 = 32;
/// Fewer sweeps than this over the same cells only add noise, and more than this find nothing new.
pub(super) const MIN_SWEEPS: u64 = 2;
pub(super) const MAX_SWEEPS: u64 = 120;
/// The first and the last temperature, in full cells of ink. Hotter escapes deeper traps and needs more sweeps.
pub(super) const HOT: f32 = 0.45;
pub(super) const COLD: f32 = 0.03;
/// The most cells that are annealed together. Smaller clusters stay in the processor's cache.
pub(super) const MAX_CLUSTER: usize = 4096;
/// With more regions than this, a picture is no icon, and nobody looks at the symmetry of one shape.
pub(super) const MAX_REGIONS_FOR_SYMMETRY: usize = 256;

#[derive(Clone, Copy)]
pub(super) struct Annealing {
    pub(super) visits: u64,
    /// The cost of each side that a foreground cell shares with a background one, where a full cell of ink gains 1024.
    pub(super) edge_cost: i32,
}

impl Annealing {
    /// Follows the objective and nothing else.
    pub(super) fn thorough(source: Size) -> Self {
        let visits =
            if source.is_large() { LARGE_VISITS + source.pixels() as u64 / PIXELS_PER_VISIT } else { SMALL_VISITS };
        Self { visits, edge_cost: 0 }
    }

    /// `balanced` is the default, and gives up about a fifth of a percent of IoU for speed. Icons and masks have so few
    /// cells to anneal that they still get many sweeps. The cost of edges breaks near ties in favour of straight lines.
    /// A higher one would round corners too.
    pub(super) fn balanced(source: Size) -> Self {
        Self { visits: Self::thorough(source).visits / 16, edge_cost: 40 }
    }
}
