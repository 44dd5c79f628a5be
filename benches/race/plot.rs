//! The cactus plot: how many problems each solver answers within a given time each.

use std::error::Error;
use std::path::Path;
use std::time::Duration;

use plotters::prelude::*;

const COLOURS: [RGBColor; 3] = [RGBColor(0, 114, 178), RGBColor(213, 94, 0), RGBColor(0, 158, 115)];

pub fn cactus(file: &Path, curves: Vec<(&str, Vec<Duration>)>, limit: Duration) -> Result<(), Box<dyn Error>> {
    let area = SVGBackend::new(file, (640, 360)).into_drawing_area();
    area.fill(&WHITE)?;
    let most = curves.iter().map(|curve| curve.1.len()).max().unwrap_or(0);
    let mut chart = ChartBuilder::on(&area)
        .margin(12)
        .x_label_area_size(40)
        .y_label_area_size(56)
        .build_cartesian_2d(0..most + 1, (0.3..1e3 * limit.as_secs_f64()).log_scale())?;
    let mut mesh = chart.configure_mesh();
    mesh.max_light_lines(1).label_style(("sans-serif", 14)).y_label_formatter(&|time| format!("{time}"));
    mesh.x_desc("problems solved").y_desc("time for each (ms)").draw()?;
    for ((name, mut times), colour) in curves.into_iter().zip(COLOURS) {
        times.sort();
        let points = times.iter().enumerate().map(|(place, time)| (place + 1, 1e3 * time.as_secs_f64()));
        let sample = move |(x, y)| PathElement::new([(x, y), (x + 20, y)], colour.stroke_width(2));
        chart.draw_series(LineSeries::new(points, colour.stroke_width(2)))?.label(name).legend(sample);
    }
    let mut legend = chart.configure_series_labels();
    legend.position(SeriesLabelPosition::UpperLeft).background_style(WHITE).label_font(("sans-serif", 14)).draw()?;
    Ok(area.present()?)
}
