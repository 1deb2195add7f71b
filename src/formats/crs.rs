//! The name of a GeoTIFF's coordinate reference system. The numbers are those of the GeoTIFF standard and of EPSG.

use crate::samples::GeoKeys;

const MODEL: u16 = 1024;
const GEOGRAPHIC_SYSTEM: u16 = 2048;
const DATUM: u16 = 2050;
const PRIME_MERIDIAN: u16 = 2051;
const ANGULAR_UNIT: u16 = 2054;
const SEMI_MAJOR_AXIS: u16 = 2057;
const SEMI_MINOR_AXIS: u16 = 2058;
const INVERSE_FLATTENING: u16 = 2059;
const PRIME_MERIDIAN_LONGITUDE: u16 = 2061;
const TO_WGS84: u16 = 2062;
const PROJECTED_SYSTEM: u16 = 3072;
const PROJECTION: u16 = 3074;
const METHOD: u16 = 3075;
const LINEAR_UNIT: u16 = 3076;

const GEOGRAPHIC_MODEL: u16 = 2;
const GREENWICH: u16 = 8901;
const METRE: u16 = 9001;
const DEGREE: u16 = 9102;
const USER_DEFINED: u16 = 32767;

/// The usual methods of projection, each with its name in PROJ and that of its first standard parallel.
const METHODS: [(u16, &str, &str); 9] = [
    (1, "tmerc", "lat_1"),
    (7, "merc", "lat_ts"),
    (8, "lcc", "lat_1"),
    (10, "laea", "lat_1"),
    (11, "aea", "lat_1"),
    (12, "aeqd", "lat_1"),
    (17, "eqc", "lat_ts"),
    (24, "sinu", "lat_1"),
    (28, "cea", "lat_ts"),
];

/// A URN where EPSG has a code for the system, or else its definition for PROJ, which GDAL takes as a name too. `None`
/// where neither would say all that the keys do.
pub(crate) fn crs_name(keys: &GeoKeys) -> Option<String> {
    let is_geographic = keys.code(MODEL).map_or(keys.code(PROJECTED_SYSTEM).is_none(), |id| id == GEOGRAPHIC_MODEL);
    if let Some(code) = registered(keys, if is_geographic { GEOGRAPHIC_SYSTEM } else { PROJECTED_SYSTEM }) {
        return Some(format!("urn:ogc:def:crs:EPSG::{code}"));
    }
    let usual = [(PRIME_MERIDIAN, GREENWICH), (ANGULAR_UNIT, DEGREE), (LINEAR_UNIT, METRE)];
    let is_usual = usual.into_iter().all(|(id, usual)| keys.code(id).is_none_or(|code| code == usual))
        && number(keys, PRIME_MERIDIAN_LONGITUDE).is_none_or(|longitude| longitude == 0.0);
    let projection = if is_geographic { "longlat".to_owned() } else { projection(keys)? + " +units=m" };
    is_usual.then_some(format!("+proj={projection} {} +type=crs", datum(keys)?))
}

fn registered(keys: &GeoKeys, id: u16) -> Option<u16> {
    keys.code(id).filter(|code| (1..USER_DEFINED).contains(code))
}

fn number(keys: &GeoKeys, id: u16) -> Option<f64> {
    keys.numbers(id)?.first().copied()
}

fn projection(keys: &GeoKeys) -> Option<String> {
    match keys.code(PROJECTION) {
        Some(code @ 16001..=16060) => return Some(format!("utm +zone={}", code - 16000)),
        Some(code @ 16101..=16160) => return Some(format!("utm +zone={} +south", code - 16100)),
        _ => {}
    }
    let (_, name, parallel) = METHODS.into_iter().find(|method| Some(method.0) == keys.code(METHOD))?;
    // Writers give an origin under any of three keys: as the natural one, the false one, or the centre.
    let parameters: [(_, &[u16]); 7] = [
        (parallel, &[3078]),
        ("lat_2", &[3079]),
        ("lon_0", &[3080, 3084, 3088]),
        ("lat_0", &[3081, 3085, 3089]),
        ("x_0", &[3082, 3086, 3090]),
        ("y_0", &[3083, 3087, 3091]),
        ("k_0", &[3092, 3093]),
    ];
    let given =
        parameters.map(|(name, ids)| Some(format!(" +{name}={}", ids.iter().find_map(|&id| number(keys, id))?)));
    Some(given.into_iter().flatten().fold(name.to_owned(), |text, parameter| text + &parameter))
}

fn datum(keys: &GeoKeys) -> Option<String> {
    // The code of a datum is that of its geographic system, plus 2000.
    let code = registered(keys, GEOGRAPHIC_SYSTEM).map(|code| code + 2000).or(registered(keys, DATUM));
    let shift = keys.numbers(TO_WGS84).map(|shift| Vec::from_iter(shift.iter().map(f64::to_string)).join(","));
    match (code, &shift) {
        (Some(6326), None) => return Some("+datum=WGS84".to_owned()),
        (Some(6269), None) => return Some("+datum=NAD83".to_owned()),
        (Some(6258), None) => return Some("+ellps=GRS80 +towgs84=0,0,0".to_owned()),
        (Some(_), None) => return None,
        _ => {}
    }
    let shape = match number(keys, INVERSE_FLATTENING) {
        Some(inverse) if inverse != 0.0 => format!("+rf={inverse}"),
        _ => format!("+b={}", number(keys, SEMI_MINOR_AXIS)?),
    };
    let shift = shift.map(|shift| format!(" +towgs84={shift}")).unwrap_or_default();
    Some(format!("+a={} {shape}{shift}", number(keys, SEMI_MAJOR_AXIS)?))
}
