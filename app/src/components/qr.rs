use leptos::prelude::*;
use qrcode::{Color, EcLevel, QrCode};

/// The blank border that scanners need, in modules.
const QUIET_ZONE: usize = 4;

/// Dark on light in both themes, since not every scanner reads the inverse.
#[component]
pub fn Qr(content: String, label: &'static str) -> impl IntoView {
    QrCode::with_error_correction_level(content, EcLevel::L).ok().map(|code| {
        let width = code.width();
        let dark =
            code.into_colors().into_iter().enumerate().filter(|(_, colour)| *colour == Color::Dark);
        let square = |(index, _)| {
            format!("M{} {}h1v1h-1z", index % width + QUIET_ZONE, index / width + QUIET_ZONE)
        };
        let path = dark.map(square).collect::<String>();
        let side = width + 2 * QUIET_ZONE;
        view! {
            <svg
                role="img"
                aria-label=label
                viewBox=format!("0 0 {side} {side}")
                shape-rendering="crispEdges"
                class="mx-auto h-48 w-48 rounded-lg border border-line bg-white"
            >
                <path d=path fill="#000" />
            </svg>
        }
    })
}
