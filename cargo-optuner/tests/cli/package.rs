//! Annotated functions of a user's packages, and pins as the macro meets them.

use std::path::Path;

use crate::{Folder, Outcome, numbers, strings};

const WAVE: &str =
    "#[optuner::optuner(tolerance = 1e-6, ranges(x = 0.0..=1.0))]\npub fn wave(x: f64) -> f64 { x.sin() }\n";

fn manifest(name: &str, rest: &str) -> String {
    format!("[package]\nname = \"{name}\"\nedition = \"2024\"\n{rest}")
}

#[test]
fn functions_are_found_through_modules_and_across_a_workspace() {
    let root = "mod flat; mod deep; #[path = \"elsewhere/odd.rs\"] mod moved; mod inline { mod inner; }";
    let folder = Folder::new(&[
        ("Cargo.toml", "[workspace]\nmembers = [\"first\", \"second\"]\nresolver = \"3\""),
        ("first/Cargo.toml", &manifest("first", "")),
        ("first/src/lib.rs", root),
        ("first/src/flat.rs", &format!("mod below;\nimpl Filter {{ {WAVE} }}")),
        ("first/src/flat/below.rs", WAVE),
        ("first/src/deep/mod.rs", WAVE),
        ("first/src/elsewhere/odd.rs", WAVE),
        ("first/src/inline/inner.rs", WAVE),
        ("first/src/unused.rs", WAVE),
        ("second/Cargo.toml", &manifest("second-one", "")),
        ("second/src/main.rs", WAVE),
    ]);
    let names = |arguments: &str| strings(&folder.json(&format!("bound {arguments}")), "name").join(" ");
    let first = "flat::Filter::wave flat::below::wave deep::wave moved::wave inline::inner::wave";
    assert_eq!(names("-p first"), first);
    assert_eq!(names(""), format!("first::{} second_one::wave", first.replace(' ', " first::")));
    assert_eq!(names("Filter::wave --manifest-path first/Cargo.toml"), "flat::Filter::wave");
    assert_eq!(names("second/src/main.rs"), "wave");
    folder.optuner("bound ave -p second-one").fails_with(1, "the functions are wave");
    folder.optuner("bound -p third").fails_with(1, "no package `third`");
    folder.optuner("calibrate").fails_with(1, "choose one with --package");

    folder.write("first/src/deep/mod.rs", format!("\n\n{}", WAVE.replace("x = ", "y = ")));
    let table = folder.optuner("bound -p first").fails_with(1, "mod.rs:3: in `deep::wave`: ");
    assert_eq!(table.lines().count(), 5);
}

#[test]
fn an_unchecked_function_is_priced_and_timed_as_the_macro_emits_it() {
    let unchecked = WAVE.replace("ranges", "out_of_range = unchecked, ranges");
    let folder = Folder::new(&[("Cargo.toml", &manifest("free", "")), ("src/lib.rs", &unchecked)]);
    let curve = &folder.json("measure --all")[0];
    let implementation = |point: &serde_json::Value| point["sites"][0]["implementation"].clone();
    let mut points = curve["points"].as_array().unwrap().iter();
    let same = points.find(|point| implementation(point) == implementation(&curve["chosen"])).unwrap();
    assert_eq!((&same["cost"], &curve["form"]), (&curve["chosen"]["cost"], &"scalar".into()));
}

const MAIN: &str = r#"
#[optuner::optuner(tolerance = 1e-6, when(feature = "fast", tolerance = 1e-2), ranges(x = 0.0..=1.0), report = WAVE)]
fn wave(x: f64) -> f64 {
    x.sin()
}

fn main() {
    assert!((wave(0.5) - 0.479425538604203).abs() <= WAVE.bound);
    print!("{:e} {}", WAVE.bound, WAVE.sites[0].implementation);
}
"#;

fn cargo_run(folder: &Folder) -> Outcome {
    folder.run(env!("CARGO"), "run --quiet")
}

/// The macro's bound and implementation are those of the command line.
#[track_caller]
fn agreed_implementation(folder: &Folder) -> String {
    let chosen = &folder.json("curve wave")[0]["chosen"];
    let implementation = strings(&chosen["sites"], "implementation")[0];
    assert_eq!(
        cargo_run(folder).success(),
        format!("{:e} {implementation}", chosen["bound"].as_f64().unwrap())
    );
    implementation.to_owned()
}

#[test]
fn a_pin_steers_the_macro_until_it_is_stale_or_unsound() {
    let checkout = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let rest = format!("[features]\nfast = []\n[dependencies]\noptuner.path = {checkout:?}");
    let folder = Folder::new(&[("Cargo.toml", &manifest("pinned", &rest)), ("src/main.rs", MAIN)]);
    folder.write("Cargo.lock", std::fs::read(checkout.join("Cargo.lock")).unwrap());
    agreed_implementation(&folder);

    let pins = folder.json("pin wave");
    let [exact, fast] = [0, 1].map(|at| &pins[at]["chosen"]);
    let (bounds, pinned) = (
        numbers(&[exact.clone(), fast.clone()].into(), "bound"),
        strings(&exact["sites"], "implementation")[0],
    );
    assert!(bounds[0] <= 1e-6 && bounds[1] <= 1e-2);
    assert_eq!(agreed_implementation(&folder), pinned);

    // Editing the file is enough for a rebuild.
    let settings = folder.read("optuner.toml").replacen("[[pin]]", "# Measured on Monday.\n[[pin]]", 1);
    let pin = |implementation| folder.write("optuner.toml", settings.replacen(pinned, implementation, 1));
    pin("libm_sin_f64");
    assert_eq!(agreed_implementation(&folder), "libm_sin_f64");
    pin("constant");
    cargo_run(&folder).fails_with(101, "the pin in optuner.toml cannot be proved to keep the tolerance");
    folder.optuner("curve wave").fails_with(1, "cannot be proved to keep the tolerance");
    pin(pinned);
    let edits = [
        ("x.sin()", "x.sin() * (x * 1e-9).cos()", "is for a function with another number of maths calls"),
        ("x.sin()", "x.tan()", "names an implementation that does not fit its call"),
        ("1e-6", "1e-7", "is for a tolerance that this function no longer has"),
    ];
    for (old, new, message) in edits {
        folder.write("src/main.rs", MAIN.replace(old, new));
        cargo_run(&folder).fails_with(101, &format!("{message}; run `cargo optuner pin` again"));
    }

    let orphan = "[[pin]]\nfile = 'src/main.rs'\nfunction = 'gone'\nslack = 2\nimplementations = []\n";
    folder.write("optuner.toml", settings.clone() + orphan);
    folder.optuner("pin").success();
    let renewed = folder.read("optuner.toml");
    assert!(
        renewed.contains("# Measured on Monday.\n[[pin]]") && renewed.contains("tolerance = 1e-7"),
        "{renewed}"
    );
    assert_eq!(renewed.matches("[[pin]]").count(), 2);
    agreed_implementation(&folder);
}
