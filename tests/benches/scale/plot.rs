//! Time against the size of the library, as an SVG picture with logarithmic axes.

use crate::{Figures, SIZES};

const COLOURS: [&str; 3] = ["#0072b2", "#d55e00", "#009e73"];
const PANEL: [f64; 2] = [300.0, 220.0];
const MARGIN: f64 = 70.0;

type Series = (&'static str, Vec<Figures>);

struct Panel {
    title: &'static str,
    /// The powers of ten, in milliseconds, at the bottom and the top.
    powers: [i32; 2],
    time: fn(&Figures) -> f64,
}

const PANELS: [Panel; 2] = [
    Panel { title: "Loading, ms", powers: [1, 5], time: |it| it.load },
    Panel { title: "A full query, 99th percentile, ms", powers: [-1, 2], time: |it| it.query_slow },
];

fn text(x: f64, y: f64, attributes: &str, words: impl std::fmt::Display) -> String {
    format!("<text x='{x:.0}' y='{y:.0}' {attributes}>{words}</text>\n")
}

impl Panel {
    fn draw(&self, series: &[Series]) -> String {
        let ([width, height], [low, high]) = (PANEL, self.powers);
        let x = |size: usize| (size as f64 / SIZES[0] as f64).log10() / 3.0 * width;
        let y = |time: f64| (f64::from(high) - time.log10()) / f64::from(high - low) * height;
        let mut svg = text(0.0, -15.0, "font-weight='bold'", self.title);
        for time in (low..=high).map(|power| 10_f64.powi(power)) {
            svg += &format!("<path d='M0 {:.0}h{width}' stroke='#ddd'/>\n", y(time));
            svg += &text(-8.0, y(time) + 4.0, "text-anchor='end'", time);
        }
        for size in SIZES {
            svg += &text(x(size), height + 20.0, "text-anchor='middle'", size);
        }
        svg += &text(width / 2.0, height + 40.0, "text-anchor='middle'", "components");
        for ((_, figures), colour) in series.iter().zip(COLOURS) {
            let point = |it: &Figures| format!("{:.0},{:.0} ", x(it.size), y((self.time)(it)));
            let points: String = figures.iter().map(point).collect();
            svg += &format!(
                "<polyline points='{points}' fill='none' stroke='{colour}' stroke-width='2'/>\n"
            );
        }
        svg
    }
}

pub(crate) fn draw(series: &[Series]) -> String {
    let stride = PANEL[0] + 1.5 * MARGIN;
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{}' height='{}' font-family='sans-serif' \
         font-size='13'>\n<rect width='100%' height='100%' fill='white'/>\n",
        2.0 * stride,
        PANEL[1] + 2.0 * MARGIN
    );
    for (left, panel) in [MARGIN, MARGIN + stride].into_iter().zip(&PANELS) {
        svg += &format!("<g transform='translate({left} 40)'>\n{}</g>\n", panel.draw(series));
    }
    for (place, ((name, _), colour)) in (0..).zip(series.iter().zip(COLOURS)) {
        let (x, y) = (MARGIN + 130.0 * f64::from(place), PANEL[1] + 1.7 * MARGIN);
        svg += &text(x, y, &format!("fill='{colour}'"), format!("— {name}"));
    }
    svg + "</svg>\n"
}
