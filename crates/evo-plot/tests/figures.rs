//! Figures are valid files whatever their text and data.

use evo_plot::{Chart, Figure, HeatMap, Series};

#[test]
fn labels_stay_text() {
    let label = "<script>&\x1b";
    let svg = Figure::new(1)
        .panel(
            Chart::new(label, label, label).series(Series::line(label, [(0.0, 0.0), (1.0, 1.0)])),
        )
        .svg();
    assert_eq!(svg.matches("&lt;script&gt;&amp;").count(), 4);
    assert_eq!(svg.matches("viewBox").count(), 1);
    assert!(!svg.contains("<script") && !svg.contains('\x1b'));
}

#[test]
fn degenerate_data_still_draws() {
    let cases: [&[(f64, f64)]; 5] = [
        &[],
        &[(1.0, 0.0)],
        &[(1.0, 1e-200), (2.0, -1e-200)],
        &[(1e-30, 0.5), (1e30, 0.5)],
        &[(1.0, f64::NAN), (2.0, 1.0)],
    ];
    for (points, log_x) in cases.into_iter().flat_map(|points| [(points, false), (points, true)]) {
        let chart = Chart::new("", "x", "y")
            .series(Series::line("a", points.iter().copied()))
            .horizontal(0.0)
            .log_x(log_x);
        let figure = Figure::new(2).panel(chart).panel(HeatMap::new("", "", vec![vec![0.0; 2]; 2]));
        assert!(figure.png().unwrap().starts_with(b"\x89PNG"));
        assert!(!figure.svg().contains("NaN"), "{points:?}");
    }
}

#[test]
fn an_unknown_extension_is_refused() {
    assert!(
        Figure::new(1).save("plot.pdf".as_ref()).unwrap_err().to_string().contains(".svg or .png")
    );
}
