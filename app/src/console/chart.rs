//! Bar charts as SVG, each with its numbers in a table.

use leptos::prelude::*;

use super::kit;

const HEIGHT: f64 = 100.0;
const SLOT: usize = 10;

pub struct Series {
    pub name: &'static str,
    /// A `fill-` class.
    pub fill: &'static str,
}

/// The smallest of 1, 2, 5, 10, 20 and so on that is not below it.
fn round_up(value: i64) -> i64 {
    let steps = (0..18).flat_map(|power| [1, 2, 5].map(|digit| digit * 10i64.pow(power)));
    steps.into_iter().find(|step| *step >= value).unwrap_or(value)
}

/// Each point is a label and one value for each series. The values are stacked.
pub fn chart(
    title: &'static str,
    period: &'static str,
    series: &[Series],
    points: Vec<(String, Vec<i64>)>,
) -> AnyView {
    let highest = points.iter().map(|(_, values)| values.iter().sum()).max().unwrap_or(0);
    let top = round_up(highest);
    let mut bars = Vec::new();
    for (slot, (_, values)) in points.iter().enumerate() {
        let mut y = HEIGHT;
        for (value, series) in values.iter().zip(series).filter(|(value, _)| **value > 0) {
            let height = HEIGHT * *value as f64 / top as f64;
            y -= height;
            bars.push(view! { <rect x=slot * SLOT + 1 y=format!("{y:.2}") width=SLOT - 2 height=format!("{height:.2}") class=series.fill /> });
        }
    }
    let label = |point: Option<&(String, _)>| point.map(|(label, _)| label.clone());
    let first = label(points.first());
    let last = label(points.last());
    let width = points.len() * SLOT;
    let key = |it: &Series| {
        view! {
            <li class="flex items-center gap-1.5">
                <svg viewBox="0 0 8 8" aria-hidden="true" class="h-2.5 w-2.5"><circle cx="4" cy="4" r="4" class=it.fill /></svg>
                {it.name}
            </li>
        }
    };
    let legend = series.iter().filter(|_| series.len() > 1).map(key).collect_view();
    let picture = view! {
        <div class="flex flex-col gap-1 text-xs text-muted">
            <div class="flex flex-wrap justify-between gap-3">
                <span>{top}</span>
                <ul class="flex flex-wrap gap-3">{legend}</ul>
            </div>
            <svg
                role="img"
                aria-label=format!("{title}: at most {highest} a {}", period.to_lowercase())
                viewBox=format!("0 0 {width} {HEIGHT}")
                preserveAspectRatio="none"
                class="h-32 w-full border-y border-line"
            >
                {bars}
            </svg>
            <div class="flex justify-between"><span>{first}</span><span>{last}</span></div>
        </div>
    };
    let headers: Vec<_> = [period].into_iter().chain(series.iter().map(|it| it.name)).collect();
    let rows = points.into_iter().rev().map(|(label, values)| {
        [kit::plain(label)].into_iter().chain(values.into_iter().map(kit::plain)).collect()
    });
    let numbers = kit::folded(
        "Show the numbers",
        false,
        vec![kit::table(&format!("{title} in numbers"), &headers, rows, "")],
    );
    kit::panel(title, "", vec![picture.into_any(), numbers])
}
