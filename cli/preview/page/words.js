// What the page calls the flags, and the order in which it offers them.

/**
 * The panel's sections, in the order in which one works. A preset replaces those that are `ofStyle`.
 * A flag that is in none of them comes last among the marks, under its own name.
 */
const SECTIONS = [
  { title: "Size and framing", flags: {
    input: "Picture", place: "Place", blend: "Blend", preset: "Preset",
    size: "Print size", radius: "Mark size", pen: "Pen width", stroke: "Stroke length",
    crop: "Crop", focus: "Keep in view", fit: "Fill or fit", margin: "Margin", dpi: "Resolution",
    region: "Only a part" } },
  { title: "Tone", flags: {
    levels: "Range of tones", gamma: "Lightness", contrast: "Contrast",
    "local-contrast": "Clarity", shadows: "Open shadows", background: "Plain background",
    saturation: "Saturation", invert: "Negative",
    grey: "Colour filter", linear: "True to light", "keep-alpha": "Keep clear parts",
    "ignore-profile": "Take as sRGB" } },
  { title: "Marks", ofStyle: true, flags: {
    rule: "Kind of mark", crosshatch: "Cross the lines", "hatch-angle": "Crossing angle",
    brush: "Brush", boldness: "Boldness", care: "Care", wetness: "Wetness",
    feed: "Feed", kill: "Kill", inner: "Inner reach", outer: "Outer reach",
    scales: "Sizes of forms", symmetry: "Symmetry", scale: "Local size", detail: "Detail",
    anisotropy: "Roundness", angle: "Direction", rotate: "Direction", smooth: "Calm",
    form: "Wrap round",
    "inner-bias": "Light or dark", bias: "Light or dark", mix: "Likeness", starts: "Random starts",
    inherit: "Colour from", mutation: "Colour drift", iterations: "Steps", lattice: "Grid",
    seed: "Random seed", variety: "Tone variety", "hue-variety": "Hue variety",
    ratio: "Thinness", angles: "Directions", weight: "Darkness",
    noise: "Roughness", ring: "Hollow outer", "outer-bias": "Outer push",
    "lattice-angle": "Grid angle", "mask-samples": "Samples", crowding: "Drift in crowds",
    speed: "Growth speed", grown: "Share grown", cell: "Cell size", tween: "Between steps" } },
  { title: "Colour", ofStyle: true, flags: {
    color: "Colour mode", ink: "Ink", inks: "Spot inks", palette: "Palette", paper: "Paper",
    impasto: "Relief", light: "Light from", canvas: "Canvas", "height-map": "Height map" } },
  { title: "Where it goes", flags: {
    mask: "Mask", outside: "Outside it", guide: "Guide strokes", follow: "Follow from frame",
    start: "Start from",
    hold: "Keep it solid", font: "Font", fringe: "Loose edge", wrap: "Seamless tile" } },
  { title: "For the printer", flags: {
    depth: "Bits", "min-mark": "Smallest speck", "dot-gain": "Ink spread", "ink-limit": "Most ink",
    "least-coverage": "Least ink", underbase: "White under inks", choke: "White's inset",
    centerlines: "Centre lines", bleed: "Bleed", "crop-marks": "Crop marks", panels: "Panels",
    "panel-width": "Panel width", overlap: "Overlap", quality: "File quality",
    coherence: "Steadiness", keyframe: "Segment length" } },
];

/** These are in sight, like the table's chief flags. The others wait under "More". */
const IN_SIGHT = new Set(["pen", "crop", "focus", "fit", "gamma", "contrast", "local-contrast",
                          "mask", "outside", "guide", "follow", "start", "hold", "hatch-angle"]);

/** These act on the input, so a look without one leaves them out. */
const INPUT_FLAGS = ["crop", "focus", "fit", "follow", ...Object.keys(SECTIONS[1].flags)];

/** These carry over from one command to the next. */
const SHARED_FLAGS = new Set([
  "size", "dpi", "margin", ...INPUT_FLAGS, "mask",
  "outside", "guide", "bleed", "crop-marks", "panels", "panel-width", "overlap"]);

const CHOICE_WORDS = { feedback: "marks", gray: "grey", rgb: "RGB", cmyk: "CMYK", cover: "fill",
                       contain: "fit", source: "photograph" };

const USUAL_SIZES = [
  ...["A5", "A4", "A3", "A2", "A1", "letter", "tabloid"].flatMap((name) => [name, `${name}-landscape`]),
  "30x40cm", "40x40cm", "60x40cm", "100x70cm", "8x10in", "24x36in", "1920x1080", "3840x2160", "2000x"];

const sectionOf = (name) => SECTIONS.find(({ flags }) => name in flags) ?? SECTIONS[2];
const labelOf = (name) => sectionOf(name).flags[name] ?? name;

/** "a, b and c". */
const listed = (words) => new Intl.ListFormat("en-GB").format(words);
