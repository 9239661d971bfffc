//! Bar charts as SVG, each with its numbers in a table. Positions are percentages, so that the
//! labels keep their size at any width.

use super::prelude::*;

const TOP: f64 = 16.0;
const HEIGHT: f64 = 128.0;
/// With more bars than this, a value shows only when it is pointed at.
const MOST_LABELLED: usize = 14;

pub struct Series {
    pub name: &'static str,
    /// A `fill-` class.
    pub fill: &'static str,
}

/// A label, and one value for each series.
pub type Point = (String, Vec<i64>);

/// The top of an axis, whose half is a whole number too.
fn round_up(value: i64) -> i64 {
    let steps = (0..17).flat_map(|power| [2, 4, 6, 10].map(|digit| digit * 10i64.pow(power)));
    steps.into_iter().find(|step| *step >= value).unwrap_or(value)
}

fn percent(share: f64) -> String {
    format!("{:.2}%", share * 100.0)
}

/// From `2027-01-31`, `2027-01` or `2027-W05`.
fn short(label: &str) -> String {
    const MONTHS: [&str; 12] =
        ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
    let mut parts = label.split('-').skip(1);
    let second = parts.next().unwrap_or(label);
    let month = second.parse::<usize>().ok().and_then(|month| MONTHS.get(month.checked_sub(1)?));
    match (month, parts.next()) {
        (Some(month), Some(day)) => format!("{} {month}", day.trim_start_matches('0')),
        (Some(month), None) => (*month).to_owned(),
        (None, _) => second.to_owned(),
    }
}

/// The values of a point are stacked.
#[component]
pub fn Chart(
    title: &'static str,
    /// The period's name, and then each series'.
    headers: &'static [&'static str],
    series: &'static [Series],
    points: Vec<Point>,
) -> impl IntoView {
    let highest = points.iter().map(|(_, values)| values.iter().sum()).max().unwrap_or(0);
    let top = round_up(highest);
    let count = points.len();
    let slot = 1.0 / count.max(1) as f64;
    let bar = |(index, (label, values)): (usize, &Point)| {
        let left = index as f64 * slot;
        let middle = percent(left + slot / 2.0);
        let mut y = TOP + HEIGHT;
        let mut parts = Vec::new();
        for (value, series) in values.iter().zip(series).filter(|(value, _)| **value > 0) {
            let height = HEIGHT * *value as f64 / top as f64;
            y -= height;
            parts.push(view! { <rect x=percent(left + slot * 0.15) y=format!("{y:.1}") width=percent(slot * 0.7) height=format!("{height:.1}") rx="1.5" class=series.fill /> });
        }
        let total: i64 = values.iter().sum();
        let is_named = (count - 1 - index) % count.div_ceil(4) == count.div_ceil(4) / 2;
        view! {
            <g>
                <title>{format!("{label}: {}", describe::grouped(total))}</title>
                <rect x=percent(left) y="0" width=percent(slot) height=TOP + HEIGHT fill="transparent" />
                {parts}
                <text data-value=(count > MOST_LABELLED || total == 0).then_some("") x=middle.clone() y=format!("{:.1}", y - 4.0) text-anchor="middle">{total}</text>
                {is_named.then(|| view! { <text x=middle y=TOP + HEIGHT + 16.0 text-anchor="middle">{short(label)}</text> })}
            </g>
        }
    };
    let bars = points.iter().enumerate().map(bar).collect_view();
    let marks = [(top, TOP), (top / 2, TOP + HEIGHT / 2.0), (0, TOP + HEIGHT)];
    let lines = marks.map(|(_, y)| view! { <line x1="0" x2="100%" y1=y y2=y /> });
    let axis = marks.map(|(value, y)| view! { <text x="85%" y=y + 4.0 text-anchor="end">{describe::grouped(value)}</text> });
    let key = |it: &Series| {
        view! {
            <li class="flex items-center gap-1.5">
                <svg viewBox="0 0 8 8" aria-hidden="true" class="h-2.5 w-2.5"><circle cx="4" cy="4" r="4" class=it.fill /></svg>
                {it.name}
            </li>
        }
    };
    let legend = (series.len() > 1).then(|| {
        view! { <ul class="flex flex-wrap justify-center gap-3 text-xs text-muted">{series.iter().map(key).collect_view()}</ul> }
    });
    let row = |(label, values): Point| {
        view! { <tr><td>{label}</td> {values.into_iter().map(|value| view! { <td>{value}</td> }).collect_view()}</tr> }.into_any()
    };
    let rows = points.into_iter().rev().map(row).collect();
    let axis_width = 12 + 7 * describe::grouped(top).len();
    view! {
        <Panel title>
            <div role="img" aria-label=format!("{title}: at most {highest}") class="chart flex">
                <svg width=axis_width height="166" class="shrink-0">{axis}</svg>
                <svg height="166" class="min-w-0 flex-1">{lines} {bars}</svg>
            </div>
            {legend}
            <Folded summary="Show the numbers"><DataTable name=title headers rows /></Folded>
        </Panel>
    }
}
