//! One function's costs against its errors, as SVG: scalar code on the left, AVX2 on the right.

use crate::entry::{Entry, Origin};

const WIDTH: f64 = 350.0;
const HEIGHT: f64 = 220.0;
const TOP: f64 = 52.0;
/// The powers of ten at the left and right of a panel, and at its bottom and top.
const ERRORS: [f64; 2] = [0.0, -17.0];
const NANOSECONDS: [f64; 2] = [-1.7, 1.5];

const STYLE: &str = "text{font:11px sans-serif;fill:#333}.grid{stroke:#e4e4e4}.f64{fill:#0072b2;stroke:#0072b2}\
    .f32{fill:#d55e00;stroke:#d55e00}.narrow{fill:none;opacity:.55}";

pub fn svg(function: &str, entries: &[Entry]) -> String {
    let mut text = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 830 312\" width=\"830\">\n<style>{STYLE}</style>\n\
         <rect width=\"830\" height=\"312\" fill=\"#fff\"/>\n"
    );
    let legend = [
        (dot("f64", [60.0, 12.0]), "f64"),
        (dot("f32", [110.0, 12.0]), "f32"),
        (dot("f64 narrow", [160.0, 12.0]), "narrow domain"),
        (diamond("f64", [275.0, 12.0]), "std"),
    ];
    for ((mark, name), x) in legend.into_iter().zip([68.0, 118.0, 168.0, 285.0]) {
        text += &(mark + &label([x, 16.0], "start", name));
    }
    text += &panel(50.0, &format!("{function}, scalar: ns for one result"), entries, 0);
    text += &panel(465.0, &format!("{function}, AVX2: ns for one result"), entries, 1);
    text + "</svg>\n"
}

fn panel(left: f64, title: &str, entries: &[Entry], form: usize) -> String {
    let share = |value: f64, [from, to]: [f64; 2]| ((value.log10() - from) / (to - from)).clamp(0.0, 1.0);
    let x = |error: f64| left + WIDTH * share(error, ERRORS);
    let y = |nanoseconds: f64| TOP + HEIGHT * (1.0 - share(nanoseconds, NANOSECONDS));
    let mut text = label([left, TOP - 10.0], "start", title)
        + &label([left + WIDTH / 2.0, TOP + HEIGHT + 33.0], "middle", "proved error");
    for exponent in (1..=16).step_by(3) {
        let x = x(10_f64.powi(-exponent));
        text += &format!("<path class=\"grid\" d=\"M{x:.1} {TOP}v{HEIGHT}\"/>\n");
        text += &label([x, TOP + HEIGHT + 15.0], "middle", &format!("1e-{exponent}"));
    }
    for nanoseconds in [0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 30.0] {
        text += &format!("<path class=\"grid\" d=\"M{left} {:.1}h{WIDTH}\"/>\n", y(nanoseconds));
        text += &label([left - 6.0, y(nanoseconds) + 4.0], "end", &nanoseconds.to_string());
    }
    let reach = |entry: &Entry| entry.domain[1].min(50.0);
    let widest = entries.iter().filter(|entry| entry.origin == Origin::Ours).map(reach).fold(0.0, f64::max);
    for entry in entries {
        let Some(nanoseconds) = entry.nanoseconds[form] else { continue };
        let (class, at) = (entry.precision.name(), [x(entry.error), y(nanoseconds)]);
        match entry.origin {
            Origin::Ours if reach(entry) < widest / 2.0 || reach(entry) < widest.min(1.0) => {
                text += &dot(&format!("{class} narrow"), at)
            }
            Origin::Ours => text += &dot(class, at),
            Origin::Std => text += &diamond(class, at),
            Origin::OtherLibrary => {}
        }
    }
    text
}

fn label([x, y]: [f64; 2], anchor: &str, words: &str) -> String {
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{words}</text>\n")
}

fn dot(class: &str, [x, y]: [f64; 2]) -> String {
    format!("<circle class=\"{class}\" cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"2.2\"/>\n")
}

fn diamond(class: &str, [x, y]: [f64; 2]) -> String {
    format!("<path class=\"{class}\" d=\"M{x:.1} {y:.1}m-6 0l6-6 6 6-6 6z\"/>\n")
}
